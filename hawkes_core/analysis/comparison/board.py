"""The leaderboard's numbers: fits of the same events side by side, on the one score."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from hawkes_core.analysis.comparison.labels import TRUTH, method_label
from hawkes_core.analysis.comparison.ranking import rank_key
from hawkes_core.analysis.comparison.score_gaps import event_scores, gaps
from hawkes_core.arrays import Floats
from hawkes_core.declarations.fields import changed
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings, fit
from hawkes_core.events import Catalogue
from hawkes_core.model import HawkesModel, negative_log_likelihood

BASELINE = "poisson"
STOPPED_MARK = " (stopped early)"
GAP_COLUMNS = ["gap", "gap_low", "gap_high", "tie"]
_COLUMN_ORDER = [
    "label",
    "test_nll",
    "gain",
    "validation_nll",
    "train_nll",
    "n_parameters",
    "aic",
    "seconds",
    "warnings",
    "settings",
    *GAP_COLUMNS,
    "log_likelihood",
    "spectral_radius",
    "min_scale",
    "converged",
    "stopped",
    "n_warnings",
]


def leaderboard(fits: Iterable[FitResult], truth: HawkesModel | None = None) -> pd.DataFrame:
    """Compare fits of the same events on their test span.

    Parameters
    ----------
    fits
        Results of ``fit`` for one catalogue, with the same fit and test spans.
    truth
        The model that the events were simulated from, if there is one. It gets a row named ``truth``.

    Returns
    -------
    pandas.DataFrame
        One row per fit, with the best test score first and stopped fits last. Poisson always has a row. Rows are
        named by method, and further fits of one method are numbered in the order given: ``em``, ``em (2)``.

        Scores are negative log-likelihoods per event. ``gain`` is Poisson's test score less the fit's. ``gap`` is
        the test score less the lowest of any fit, ``gap_low`` and ``gap_high`` are its 95% interval, and ``tie``
        says that this includes zero. ``settings`` lists those that differ from the defaults.
    """
    fits = list(fits)
    if not fits or fits[0].split.test is None:
        raise HawkesError("A leaderboard needs fits with a test score. Fit at least one method, not on all data.")
    return score_table(fits, truth)


def score_table(fits: Sequence[FitResult], truth: HawkesModel | None = None) -> pd.DataFrame:
    """As :func:`leaderboard`, but fits on all data are accepted too. They have no test score, gain or gap."""
    require_comparable(fits)
    first = fits[0]
    has_test = first.split.test is not None

    named: dict[str, FitResult] = {}
    rows: dict[str, dict[str, Any]] = {}
    fits_so_far: Counter[str] = Counter()
    for result in fits:
        fits_so_far[result.method] += 1
        number = fits_so_far[result.method]
        suffix = f" ({number})" if number > 1 else ""
        named[result.method + suffix] = result
        rows[result.method + suffix] = _fit_row(result, suffix)
    if has_test and BASELINE not in named:
        named[BASELINE] = baseline(first.catalogue, first.settings)
        rows[BASELINE] = _fit_row(named[BASELINE]) | {"settings": "", "seconds": None}
    if truth is not None:
        rows[TRUTH] = _truth_row(truth, first)

    order = sorted(rows, key=lambda name: rank_key(rows[name].get("test_nll"), rows[name]["stopped"]))
    board = pd.DataFrame([rows[name] for name in order], index=pd.Index(order, name="method"))
    if has_test:
        board["gain"] = rows[BASELINE]["test_nll"] - board["test_nll"]
        board = board.join(_gaps_to_best(named))
    return board.reindex(columns=_COLUMN_ORDER).astype({"n_parameters": "Int64"})


def require_comparable(fits: Iterable[FitResult]) -> None:
    if len({(result.catalogue.fingerprint, result.split) for result in fits}) > 1:
        raise HawkesError("These fits are of different events or spans, so their scores cannot be compared.")


def baseline(catalogue: Catalogue, settings: FitSettings) -> FitResult:
    """The constant rate that gains are measured from, under the same split."""
    same_split = FitSettings(fit_start=settings.fit_start, test_start=settings.test_start, min_scale=0)
    return fit(catalogue, BASELINE, same_split)


def _fit_row(result: FitResult, suffix: str = "") -> dict[str, Any]:
    label = method_label(result.method) + suffix
    return {
        "label": label + STOPPED_MARK if result.stopped else label,
        "test_nll": result.test_nll,
        "validation_nll": result.validation_nll,
        "train_nll": result.train_nll,
        "n_parameters": result.n_parameters,
        "aic": result.aic,
        "seconds": result.seconds,
        "warnings": " ".join(result.warnings),
        "settings": _describe_settings(result.settings),
        "log_likelihood": result.log_likelihood,
        "spectral_radius": result.spectral_radius,
        "min_scale": result.limits.min_scale,
        "converged": result.converged,
        "stopped": result.stopped,
        "n_warnings": len(result.warnings),
    }


def _truth_row(truth: HawkesModel, beside: FitResult) -> dict[str, Any]:
    split = beside.split
    spans = {"train_nll": split.fit, "validation_nll": split.validation, "test_nll": split.test}
    scores = {name: negative_log_likelihood(truth, beside.catalogue, span) for name, span in spans.items() if span}
    return scores | {
        "label": method_label(TRUTH),
        "warnings": "",
        "settings": "",
        "spectral_radius": truth.spectral_radius,
        "stopped": False,
        "n_warnings": 0,
    }


def _describe_settings(settings: FitSettings) -> str:
    return ", ".join(f"{name}={value}" for name, value in changed(settings).items())


def _gaps_to_best(fits: Mapping[str, FitResult]) -> pd.DataFrame:
    scores = {name: _test_scores(result) for name, result in fits.items()}
    best = min(fits, key=lambda name: rank_key(fits[name].test_nll, stopped=False))
    return gaps(scores, best)


def _test_scores(result: FitResult) -> Floats:
    """Each test event's part in the score. A fit that was opened from a project has to work them out again."""
    if result.test_scores is not None:
        return result.test_scores
    assert result.split.test is not None
    return event_scores(result.model, result.catalogue, result.split.test)
