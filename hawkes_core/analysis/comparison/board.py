"""Fits of the same events side by side, on the one score."""

import math
from collections.abc import Iterable
from dataclasses import fields

import pandas as pd

from hawkes_core.analysis.comparison.score_gaps import event_scores, gaps
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings, fit
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel, negative_log_likelihood
from hawkes_core.text import listed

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
    ``gap`` is the test score less the best method's, with a 95% interval, and ``tie`` says that it includes zero.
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
        results[BASELINE] = baseline(catalogue, first.settings)
        rows[BASELINE] = _row(results[BASELINE]) | {"settings": "", "seconds": None}
    if truth is not None:
        spans = {"train_nll": split.fit, "validation_nll": split.validation, "test_nll": split.test}
        scores = {name: negative_log_likelihood(truth, catalogue, span) for name, span in spans.items() if span}
        rows[TRUTH] = {"label": "Truth", "warnings": "", "settings": "", **scores}
    board = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method").astype({"n_parameters": "Int64"})
    board.insert(2, "gain", board["test_nll"][BASELINE] - board["test_nll"])
    return board.join(gaps_to_best(results.values())).sort_values("test_nll", kind="stable")


def gaps_to_best(fits: Iterable[FitResult]) -> pd.DataFrame:
    """:func:`.gaps.gaps` to the best of these fits, which must share a test span."""
    scores, means = {}, {}
    for result in fits:
        assert result.split.test is not None and result.test_nll is not None
        known, means[result.method] = result.test_scores, result.test_nll
        scores[result.method] = (
            event_scores(result.model, result.catalogue, result.split.test) if known is None else known
        )
    return gaps(scores, min(means, key=means.__getitem__))


def verdict(board: pd.DataFrame, n_test: int) -> list[str]:
    """The leaderboard in plain sentences, the main one first."""
    ranked = board.drop(index=TRUTH, errors="ignore")
    best, events, tied = ranked.iloc[0], f"the {n_test:,} test events", ranked[ranked["tie"].astype(bool)]
    if len(ranked) == 1:
        return ["Only the Poisson baseline is fitted. Add another method to have something to compare."]
    if BASELINE in (best.name, *tied.index):
        return [f"No method predicts {events} clearly better than a constant rate (Poisson)."]
    odds = math.exp(min(best["gain"], 50))
    gain = (
        f"Per event, {best['label'] if len(tied) else 'it'} makes them "
        f"{odds:,.{0 if odds >= 10 else 1 if odds >= 2 else 2}f} times as likely as a constant rate (Poisson) does."
    )
    if len(tied):
        names = listed([best["label"], *tied["label"]])
        return [f"{names} tie for best on {events}.", "The difference between them may be chance.", gain]
    if len(ranked) > 2:
        return [f"{best['label']} predicts {events} best, by more than chance.", gain]
    return [f"{best['label']} beats a constant rate on {events}.", gain]


def describe_gaps(board: pd.DataFrame) -> list[str]:
    """For each row, such as '0.042 (-0.010 to 0.095), a tie'. The truth is not ranked."""
    best = board["gap"].idxmin()
    return [
        ""
        if pd.isna(gap)
        else "best"
        if method == best
        else f"{gap:.3f} ({low:.3f} to {high:.3f}){', a tie' * bool(tie)}"
        for method, gap, low, high, tie in board[["gap", "gap_low", "gap_high", "tie"]].itertuples()
    ]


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
