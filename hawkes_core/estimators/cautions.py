"""What a reader of a fit should be told before trusting it. Each cause is a notice of its own kind."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.declarations.notices import Notice, Remedy
from hawkes_core.estimators.missed_events import about_missed_events
from hawkes_core.estimators.problem import Method, Problem
from hawkes_core.estimators.rare_types import about_rare_types
from hawkes_core.events.resolution.jitter import find_jitter
from hawkes_core.events.resolution.places import find_snapping
from hawkes_core.model import Background, HawkesModel
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import describe_duration

NEAR_LIMIT = 1.1
"""A value within this factor of a limit sits on it."""

_NOTABLE_RADIUS = 0.02
"""Nobody would take a smaller spectral radius for a finding, so it needs no caution."""
_NEGLIGIBLE_RADIUS = 1e-3
"""Below this spectral radius there is no triggering whose width could matter."""
_MANY_EVENTS = 20_000
"""Beyond this, noise gives no triggering worth a pass over the events."""
_GAIN_BY_CHANCE = 5
"""Nats that a kernel's free delay and width can gain on noise. Each estimated pair of types is allowed one more."""
_LEAST_SHARE_INSIDE = 0.7
"""With fewer of the offspring inside the window, much of the excitation is extrapolated."""
_DRIFT_DEVIATIONS = 3.5
_DRIFT_SHARE = 0.2
"""A count has drifted when it is off by more than chance (in Poisson standard deviations) and by enough to matter."""
_DRIFT_SLICES = 12
_BURST_SHARE = 0.75
"""A miscount is one burst's if two neighbouring slices hold this share of it. They would hold a sixth of an even one,
and a third of one that grows steadily from nothing."""
_MOST_DISTORTION = 1.15
"""The factor by which the projection may stretch distances before widths are noticeably wrong."""
_EMPTY_GAPS = 3
_EMPTY_SHARE = 0.1
"""An empty end of the fit span is suspect when it is this many of the longest gaps, and this share of the span."""
_MOST_PAIRS_NAMED = 2
"""More pairs of types than this are counted, to keep the sentence short."""
_LEAST_SHARE_ON_FLOOR = 0.1
"""Of a background's hot spots. A width that carries less of them hardly shapes the map."""
_MOST_SLOW_SHARE = 1 / 3
"""With more of the triggering slower than a tenth of the fit span, the excitation rests on what a trend could give."""
_MORE_STEPS = 2000
"""Four times the most that any method takes by default."""

MAY_BE_CHANCE = "may-be-chance"
MISJUDGED_BURST = "misjudged-burst"
DRIFT_KINDS = ("fading-activity", "growing-activity")
FOLLOW_THE_RATE = Remedy("Let the background follow the recent rate", {"level": "changing"})
_LET_LEVEL_CHANGE = Remedy("Let the background change", {"level": "auto"})


def cautions(
    problem: Problem, model: HawkesModel, train_nll: float, converged: bool, stopped: bool, method: Method
) -> Iterator[Notice]:
    """The warnings that every method shares, with the gravest first."""
    if stopped:
        yield Notice("stopped", "Stopped early: this is the best state reached so far.", Remedy("Fit again", {}))
    elif not converged:
        message = "The fit did not settle, so its numbers may be off. Allow more steps, or compare with another method."
        yield Notice("unsettled", message, _more_steps(problem))
    if _radius(model) >= 1:
        message = (
            f"The spectral radius is {model.spectral_radius:.2f}: at 1 or more, events would multiply without end. "
            "A trend, or one large sequence, may be passing for triggering."
        )
        yield Notice("explosive", message, _free_the_level(problem, method))
    yield from _about_evidence(problem, model, train_nll)
    yield from _about_drift(problem, model, method)
    yield from _about_the_unit_of_time(problem, model)
    yield from about_missed_events(problem.fitted.magnitudes)
    yield from about_rare_types(problem, model)
    yield from _about_the_projection(problem)
    yield from _about_the_period(problem)
    yield from _about_snapped_places(problem)
    yield from _about_widths(problem, model)
    yield from _about_delays(problem, model, method)
    yield from _about_slow_tails(problem, model, method)


def _more_steps(problem: Problem) -> Remedy | None:
    if (problem.settings.steps or 0) >= _MORE_STEPS:
        return None
    return Remedy("Allow more steps", {"steps": _MORE_STEPS})


def _free_the_level(problem: Problem, method: Method) -> Remedy | None:
    """For whatever a trend can cause, where the user has held the background steady."""
    return _LET_LEVEL_CHANGE if method.follows_level and problem.settings.level == "steady" else None


def _radius(model: HawkesModel) -> float:
    """The spectral radius, or 0 for a model without triggering."""
    return model.spectral_radius or 0.0


def _describe(problem: Problem, duration: float) -> str:
    return describe_duration(duration, problem.events.origin is not None)


def _about_evidence(problem: Problem, model: HawkesModel, train_nll: float) -> Iterator[Notice]:
    """Noise gives a small catalogue's fit some triggering, and a kernel that spills out of the window inflates it."""
    fitted = problem.fitted
    span = problem.fit
    if model.triggering is None or _radius(model) < _NOTABLE_RADIUS or len(fitted) > _MANY_EVENTS:
        return
    expected = model.expected_counts(problem.events, [span.start, span.end])
    log_likelihood = -train_nll * len(fitted)
    alone = replace(model, triggering=None)
    intensity = alone.intensity(problem.events, fitted.t, fitted.x, fitted.y, fitted.types, leave_out=True)

    # There are two rivals without triggering: the same background scaled up to explain every event, and a constant
    # rate. Wide triggering can beat the first just by smoothing a noisy map. Each rival's compensator is the count.
    scaled_background = intensity.background * (problem.counts / expected.background[0])[fitted.types]
    constant = problem.counts[fitted.types] / (span.duration * fitted.window.area)
    best_rival = max(np.log(scaled_background).sum(), np.log(constant).sum()) - len(fitted)
    log_likelihood_gain = log_likelihood - best_rival
    if log_likelihood_gain < _GAIN_BY_CHANCE + problem.allowed.sum():
        message = (
            "This triggering explains the events hardly better than a background alone, so it may be pure chance. "
            "Do not read the excitation as a finding."
        )
        yield Notice(MAY_BE_CHANCE, message)

    causes = problem.causes
    age_at_start = np.maximum(span.start - causes.t, 0)
    age_at_end = span.end - causes.t
    over_plane = model.triggering.offspring(model.triggering.parents(causes), age_at_start, age_at_end)
    share_inside = expected.triggered.sum() / over_plane.sum()
    if share_inside < _LEAST_SHARE_INSIDE:
        message = (
            f"The triggering kernel is so wide for this window that only {share_inside:.0%} of offspring fall inside "
            "it. Excitation counts the others too, although they could not be seen."
        )
        yield Notice("wide-kernel", message)


def _about_drift(problem: Problem, model: HawkesModel, method: Method) -> Iterator[Notice]:
    """Compare expected and observed counts over the last third of the time that the fit has seen."""
    if model.triggering is None:
        return
    end = problem.spans[-1].end
    since = end - (end - problem.fit.start) / 3
    edges = np.linspace(since, end, _DRIFT_SLICES + 1)
    expected_by_slice = model.expected_counts(problem.events, edges).total.sum(axis=1)
    happened_by_slice = np.diff(np.searchsorted(problem.events.t, edges, side="right"))
    expected = float(expected_by_slice.sum())
    happened = int(happened_by_slice.sum())
    if abs(happened - expected) <= max(_DRIFT_DEVIATIONS * math.sqrt(expected), _DRIFT_SHARE * expected):
        return
    if burst := _about_a_burst(problem, edges, expected_by_slice, happened_by_slice):
        yield burst
        return
    trend = "fading" if happened < expected else "growing"
    example = ""
    if trend == "fading" and are_earthquake_magnitudes(problem.events.magnitudes):
        example = ", as after a main shock that came before the first event"
    background = "A steady level cannot follow" if model.level is None else "The background's level lags behind"
    advice, remedy = _against_drift(problem, method)
    message = (
        f"In the last third of the time fitted or validated, the model expects {expected:,.0f} events and "
        f"{happened:,} happened: activity is {trend}{example}. {background} that, so the split into "
        f"background and triggering is in doubt. {advice}"
    )
    yield Notice(f"{trend}-activity", message, remedy)


def _about_a_burst(problem: Problem, edges: Floats, expected: Floats, happened: Ints) -> Notice | None:
    """None unless the excess of events comes in one short stretch. It is then no trend, and no level would mend it."""
    excess = happened - expected
    excess_of_two = excess[:-1] + excess[1:]
    first = int(excess_of_two.argmax())
    if excess.sum() <= 0 or excess_of_two[first] < _BURST_SHARE * excess.sum():
        return None
    stretch = slice(first, first + 2)
    start, end = problem.events.clock_times(edges[[first, first + 2]]).tolist()
    if problem.events.origin is None:
        when = f"from time {start:.6g} to {end:.6g}"
    else:
        when = f"from {start.day} {start:%B} {start.year} to {end.day} {end:%B} {end.year}"
    message = (
        f"One burst outgrew the model: {when} it expects {expected[stretch].sum():,.0f} events, and "
        f"{happened[stretch].sum():,} happened. It may understate the triggering in large bursts."
    )
    return Notice(MISJUDGED_BURST, message)


def _against_drift(problem: Problem, method: Method) -> tuple[str, Remedy | None]:
    if not method.follows_level:
        return "Choose a method whose background can change, such as RFF-GD.", None
    if problem.settings.level == "steady":
        return "A changing background may mend that.", _LET_LEVEL_CHANGE
    if problem.settings.level == "auto":
        return "A background that always follows the recent rate may mend that.", FOLLOW_THE_RATE
    return "Fit a shorter, steadier period, or one that includes what set off the change.", None


def _about_the_unit_of_time(problem: Problem, model: HawkesModel) -> Iterator[Notice]:
    """A rhythm and a season have their periods in days."""
    if problem.events.origin is not None:
        return
    cycles = []
    if model.background.cycle is not None:
        cycles.append("a rhythm that repeats every 7 units")
    if model.background.season is not None:
        cycles.append("a season that repeats every 365.24 units")
    if cycles:
        message = (
            f"The background has {' and '.join(cycles)}, because times that are plain numbers are taken as days. "
            "If your unit is not a day, give the times as dates, or convert them to days."
        )
        yield Notice("times-as-days", message)


def _about_the_projection(problem: Problem) -> Iterator[Notice]:
    projection = problem.events.projection
    if projection is not None and projection.distortion > _MOST_DISTORTION:
        message = (
            f"The window is so tall that distances near its top or bottom are off by up to "
            f"{projection.distortion:.2g} times. Use a smaller range of latitudes for accurate widths."
        )
        yield Notice("tall-window", message)


def _about_the_period(problem: Problem) -> Iterator[Notice]:
    times = problem.fitted.t
    span = problem.fit
    longer_empty_end = max(times[0] - span.start, span.end - times[-1])
    longest_gap = np.diff(times).max()
    if longer_empty_end > max(_EMPTY_GAPS * longest_gap, _EMPTY_SHARE * span.duration):
        message = (
            "The stated period runs well beyond the events. The empty stretch counts as watched and quiet, which "
            "lowers the background rate. If nothing was recorded then, narrow the dates."
        )
        yield Notice("empty-period", message, Remedy("Use the events' own period", {"start": None, "end": None}))


def _about_snapped_places(problem: Problem) -> Iterator[Notice]:
    fitted = problem.fitted
    if snapping := find_snapping(fitted, find_jitter(fitted)):
        sentence = snapping.sentence(fitted.length_unit, "fitted events")
        yield Notice("snapped-places", f"{sentence} A width near that says only 'this or less'.")


def _about_widths(problem: Problem, model: HawkesModel) -> Iterator[Notice]:
    """For methods that fit a width. Those that only weigh a ladder of widths always have a rung near the floor."""
    floor = problem.limits.min_scale
    triggering = model.triggering
    kernels = []
    if (
        triggering is not None
        and _radius(model) > _NEGLIGIBLE_RADIUS
        and _on_floor(triggering.covariances, floor).all()
    ):
        kernels.append("triggering")
    if _share_on_floor(model.background, floor) > _LEAST_SHARE_ON_FLOOR:
        kernels.append("background")
    if kernels:
        both = ", as does the triggering kernel's" if len(kernels) > 1 else ""
        message = (
            f"The {kernels[-1]} kernel's width sits on its floor of {floor:.3g} {problem.events.length_unit}{both}, "
            "so the data cannot tell how narrow it is. Repeated or rounded locations usually cause this."
        )
        yield Notice("narrow-kernel", message)


def _on_floor(covariances: Floats, floor: float) -> Bools:
    """[shape]"""
    return np.linalg.eigvalsh(covariances)[:, 0] < (NEAR_LIMIT * floor) ** 2


def _share_on_floor(background: Background, floor: float) -> float:
    """Of the paper's kernel background. The rough map adds further widths to its own, and any may be the narrow one."""
    by_shape = background.shape_rates.sum(axis=1)
    if background.excitation is None or not by_shape.any():
        return 0.0
    return float(by_shape[_on_floor(background.covariances, floor)].sum() / by_shape.sum())


def _about_delays(problem: Problem, model: HawkesModel, method: Method) -> Iterator[Notice]:
    """For kernels with one mean delay per pair of types. A pair with less than one offspring in all is passed over."""
    if model.decay is None or model.excitation is None:
        return
    limits = problem.limits
    mean_delays = 1 / model.decay
    has_offspring = model.excitation * problem.counts[:, None] >= 1

    too_fast = has_offspring & (mean_delays < limits.min_delay * NEAR_LIMIT)
    if too_fast.any():
        message = (
            f"{_name_delays(model, too_fast)} sits on its limit of {_describe(problem, limits.min_delay)} "
            "(the finest that these times can resolve)."
        )
        yield Notice("fast-delay", message)
    too_slow = has_offspring & (mean_delays > limits.max_delay / NEAR_LIMIT)
    if too_slow.any():
        message = (
            f"{_name_delays(model, too_slow)} sits on its limit of {_describe(problem, limits.max_delay)} "
            "(a fifth of the fit span; a trend can cause this)."
        )
        yield Notice("slow-triggering", message, _free_the_level(problem, method))


def _name_delays(model: HawkesModel, chosen: Bools) -> str:
    """The subject of a sentence about the mean delays of the ``chosen`` [source, target] pairs."""
    names = model.type_names
    if len(names) == 1:
        return "The mean delay"
    pairs = [f"'{names[source]}' to '{names[target]}'" for source, target in np.argwhere(chosen)]
    if len(pairs) > _MOST_PAIRS_NAMED:
        return f"The mean delay of {len(pairs)} pairs"
    return f"The mean delay of {' and '.join(pairs)}"


def _about_slow_tails(problem: Problem, model: HawkesModel, method: Method) -> Iterator[Notice]:
    """For kernels with many delays, which have no single one to sit on a limit."""
    triggering = model.triggering
    if triggering is None or model.decay is not None or _radius(model) < _NOTABLE_RADIUS:
        return

    def offspring_after(delay: float) -> float:
        per_parent = triggering.offspring(triggering.typical, delay, triggering.horizon).sum(axis=1)
        return float(triggering.typical_counts @ per_parent)

    slow_delay = problem.fit.duration / 10
    slow_share = offspring_after(slow_delay) / offspring_after(0.0)
    if slow_share > _MOST_SLOW_SHARE:
        message = (
            f"About {slow_share:.0%} of the triggering comes after more than {_describe(problem, slow_delay)}, "
            "a tenth of the fit span. A trend, a season or shifting hot spots can look the same."
        )
        yield Notice("slow-triggering", message, _free_the_level(problem, method))
