"""Fits of the same events side by side, on the one score."""

import math
from collections.abc import Iterable
from dataclasses import fields

import pandas as pd

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings, fit
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel, negative_log_likelihood

__all__ = ["leaderboard"]

BASELINE = "poisson"
TRUTH = "truth"
"""Stands in for a method's name where a simulation's true model is shown beside the fits."""


def baseline(catalogue: Catalogue, settings: FitSettings) -> FitResult:
    """The constant rate that gains are measured from, under the same split."""
    split = FitSettings(fit_start=settings.fit_start, test_start=settings.test_start, min_scale=0)
    return fit(catalogue, BASELINE, split)


def leaderboard(fits: Iterable[FitResult], truth: HawkesModel | None = None) -> pd.DataFrame:
    """One row per method, best test score first. Scores are negative log-likelihoods per event.

    ``gain`` is the Poisson test score less the method's. Poisson always has a row, and so has ``truth``.
    """
    results = {result.method: result for result in fits}
    first = next(iter(results.values()), None)
    if first is None or first.split.test is None:
        raise HawkesError("A leaderboard needs fits with a test score. Fit at least one method, not on all data.")
    catalogue, split = first.catalogue, first.split
    if any((r.catalogue.fingerprint, r.split) != (catalogue.fingerprint, split) for r in results.values()):
        raise HawkesError("These fits are of different events or spans, so their scores cannot be compared.")
    rows = {method: _row(result) for method, result in results.items()}
    if BASELINE not in rows:
        rows[BASELINE] = _row(baseline(catalogue, first.settings)) | {"settings": "", "seconds": None}
    if truth is not None:
        spans = {"train_nll": split.fit, "validation_nll": split.validation, "test_nll": split.test}
        scores = {name: negative_log_likelihood(truth, catalogue, span) for name, span in spans.items() if span}
        rows[TRUTH] = {"label": "Truth", "warnings": "", "settings": "", **scores}
    board = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method").astype({"n_parameters": "Int64"})
    board.insert(2, "gain", board["test_nll"][BASELINE] - board["test_nll"])
    return board.sort_values("test_nll", kind="stable")


def verdict(board: pd.DataFrame, n_test: int) -> list[str]:
    """The leaderboard in plain sentences, the main one first.

    Gaps under 1 / sqrt(test events) are called too close: the standard error, were events' gaps to vary by one nat.
    """
    ranked, close = board.drop(index=TRUTH, errors="ignore"), 1 / math.sqrt(n_test)
    best, events = ranked.iloc[0], f"the {n_test:,} test events"
    if len(ranked) == 1:
        return ["Only the Poisson baseline is fitted. Add another method to have something to compare."]
    if best["gain"] < close:
        return [f"No method predicts {events} clearly better than a constant rate (Poisson)."]
    leads = "predicts" if len(ranked) > 2 else "beats a constant rate on"
    odds = math.exp(min(best["gain"], 50))
    sentences = [
        f"{best['label']} {leads} {events}{' best' if len(ranked) > 2 else ''}.",
        f"Per event, it makes them {odds:,.{0 if odds >= 10 else 1 if odds >= 2 else 2}f} times as likely as "
        "a constant rate (Poisson) does.",
    ]
    if near := list(ranked["label"].iloc[1:][ranked["test_nll"].iloc[1:] - best["test_nll"] < close]):
        sentences.append(f"{listed(near)} {'is' if len(near) == 1 else 'are'} so close that the gap may be chance.")
    return sentences


def listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _row(result: FitResult) -> dict[str, object]:
    changed = [(f.name, value) for f in fields(FitSettings) if (value := getattr(result.settings, f.name)) != f.default]
    return {
        "label": METHODS[result.method].label,
        "test_nll": result.test_nll,
        "validation_nll": result.validation_nll,
        "train_nll": result.train_nll,
        "n_parameters": result.n_parameters,
        "aic": result.aic,
        "seconds": result.seconds,
        "warnings": " ".join(result.warnings),
        "settings": ", ".join(f"{name}={value}" for name, value in changed),
    }
