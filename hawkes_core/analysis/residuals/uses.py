"""What the misfits mean for the user's questions: can they use the share, the map and the forecasts?"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from hawkes_core.analysis.excitation.background import about_aftermath
from hawkes_core.analysis.residuals.checks import MISFIT, UNTESTED, Check
from hawkes_core.analysis.residuals.sizes import CLUSTER_LIMITS, COUNT_LIMITS, PLACE_LIMITS, Limits, Sizes
from hawkes_core.estimators import FitResult
from hawkes_core.estimators.cautions import DRIFT_KINDS, MAY_BE_CHANCE, MISJUDGED_BURST
from hawkes_core.text import percent

Grade = Literal["usable", "rough", "unreliable", "not checked"]
EVENTS_FOR_A_PASS = 30
"""Fewer events can show a gross misfit, but finding none in them says nothing."""
_SHARE = "the share"
_TOO_FEW = "There are too few events to tell."
_ONLY_IN_SAMPLE = "It fits the events that it has seen, which says little. Only a test span can check this."
_DOUBTS_BY_KIND = {
    MAY_BE_CHANCE: "The fitted triggering does hardly better than a background alone, so its share may be chance.",
    MISJUDGED_BURST: "The model misjudges the size of one burst, which holds many of the events.",
    **dict.fromkeys(DRIFT_KINDS, "The rate of the fitted events drifts in a way that the background does not follow."),
}
"""The fit's own warnings that concern its share."""


class Use(NamedTuple):
    name: str
    grade: Grade
    reason: str
    """With the size of the misfit."""

    @property
    def is_in_doubt(self) -> bool:
        return self.grade in ("rough", "unreliable")


class Uses(NamedTuple):
    share: Use
    map: Use
    forecasts: Use


def grade_uses(
    checks: Sequence[Check],
    fitted_clusters: Check,
    sizes: Sizes,
    count: int,
    *,
    in_sample: bool,
    share_doubt: Use | None,
) -> Uses:
    """The share describes the fitted events, so their clusters judge it, whichever span the ``checks`` are of.

    That span has ``count`` events. A ``share_doubt`` stands unless the clusters give a worse grade.
    """
    by_name = {check.name: check for check in checks}
    predictions = [_map(by_name["Places"]), _forecasts(by_name, sizes)]
    if in_sample or count < EVENTS_FOR_A_PASS:
        reason = _ONLY_IN_SAMPLE if in_sample else _TOO_FEW
        predictions = [Use(use.name, "not checked", reason) if use.grade == "usable" else use for use in predictions]
    share = _share(fitted_clusters)
    if share_doubt is not None and share.grade != "unreliable":
        share = share_doubt
    return Uses(share, *predictions)


def doubt_about_the_share(result: FitResult) -> Use | None:
    """A model can describe the events well and still divide them wrongly. No residual shows that, but a fit may."""
    if result.model.triggering is None:
        return None
    if about_aftermath(result.model, result.catalogue, result.split.fit):
        reason = "The events seem to start after a main shock, whose aftershocks then count as background."
        return Use(_SHARE, "unreliable", reason)
    for notice in result.notices:
        if notice.kind in _DOUBTS_BY_KIND:
            return Use(_SHARE, "rough", _DOUBTS_BY_KIND[notice.kind])
    return None


def _grade(size: float, limits: Limits) -> Grade:
    if size >= limits.unreliable:
        return "unreliable"
    return "rough" if size >= limits.rough else "usable"


def _within_chance(claim: str, size: float, limits: Limits) -> str:
    """For a check that passes. With few events it may do so although the misfit looks sizeable."""
    if size < limits.rough:
        return f"{claim}, within chance."
    return f"{claim}, within chance. So few events cannot rule out an error of {percent(size)} or more."


def _share(clusters: Check) -> Use:
    name = _SHARE
    if clusters.result == UNTESTED:
        return Use(name, "not checked", clusters.finding)
    if not clusters.fails:
        return Use(
            name,
            "usable",
            _within_chance("The fitted events cluster as the model expects", clusters.size, CLUSTER_LIMITS),
        )
    points = 100 * clusters.size
    reason = f"The fitted {clusters.fault}, by {points:.1f} points. The prompt share may be off by about as much."
    return Use(name, _grade(clusters.size, CLUSTER_LIMITS), reason)


def _map(places: Check) -> Use:
    name = "the map"
    if places.result == UNTESTED:
        return Use(name, "not checked", _TOO_FEW)
    if not places.fails:
        return Use(
            name, "usable", _within_chance("Events fall where the model expects them", places.size, PLACE_LIMITS)
        )
    return Use(name, _grade(places.size, PLACE_LIMITS), places.finding)


def _forecasts(checks: dict[str, Check], sizes: Sizes) -> Use:
    name = "the forecasts"
    if checks["Number"].result == UNTESTED:
        return Use(name, "not checked", _TOO_FEW)
    reason = _within_chance("Counts keep pace with the model", sizes.compounded_error, COUNT_LIMITS)
    if checks["Number"].fails or checks["Trend"].fails:
        reason = f"Beyond chance, counts over time are off by {percent(sizes.count_error)}."
        grade = _grade(sizes.compounded_error, COUNT_LIMITS)
        if grade != "usable":
            if grade != _grade(sizes.count_error, COUNT_LIMITS):
                reason += " Triggering compounds that in a forecast."
            return Use(name, grade, reason)
    # The total can be right while a type's count, or the timing of bursts, is not.
    for check in checks.values():
        if check.result == MISFIT and check.name != "Places":
            return Use(name, "rough", f"The total over long periods holds, but not its detail. {check.finding}")
    return Use(name, "usable", reason)
