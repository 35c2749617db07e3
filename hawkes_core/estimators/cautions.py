"""What a reader of a fit should be told before trusting it."""

from collections.abc import Iterator

import numpy as np

from hawkes_core.estimators.problem import Problem
from hawkes_core.events.clock import describe_duration
from hawkes_core.model import HawkesModel
from hawkes_core.model.parents import Parents

_FEW_EVENTS = 30
_MANY_EVENTS = 20_000
"""Beyond this, noise gives no triggering worth a pass over the events."""
NEAR_LIMIT = 1.1
"""A value within this factor of a limit sits on it."""


def cautions(problem: Problem, model: HawkesModel, converged: bool, stopped: bool) -> Iterator[str]:
    if stopped:
        yield "Stopped early: this is the best state reached so far."
    elif not converged:
        yield "The fit did not settle, so its numbers may be off. Allow more steps, or compare with another method."
    if (model.spectral_radius or 0) >= 1:
        yield (
            f"The spectral radius is {model.spectral_radius:.2f}: at 1 or more, events would multiply without end. "
            "A trend, or one large sequence, may be passing for triggering."
        )
    yield from _about_evidence(problem, model)
    yield from _about_drift(problem, model)
    yield from _about_data(problem, model)
    yield from _about_widths(problem, model)
    yield from _about_delays(problem, model)
    yield from _about_slow_tails(problem, model)


def _about_evidence(problem: Problem, model: HawkesModel) -> Iterator[str]:
    """Noise gives a small catalogue's fit some triggering, and a kernel that spills out of the window inflates it."""
    if (triggering := model.triggering) is None or (model.spectral_radius or 0) < 0.02:
        return
    events, fitted, span = problem.events, problem.fitted, problem.fit
    if len(fitted) > _MANY_EVENTS:
        return
    expected = model.expected_counts(events, [span.start, span.end])
    found = model.intensity(events, fitted.t, fitted.x, fitted.y, fitted.types, leave_out=True)
    alone = found.background * (problem.counts / expected.background[0])[fitted.types]
    gain = np.log(found.total / alone).sum() - expected.total.sum() + len(fitted)
    if gain < 5 + problem.allowed.sum():
        yield (
            "This triggering explains the events hardly better than the background alone, so it may be pure chance. "
            "Do not read the excitation as a finding."
        )
    causes = problem.causes
    ages = np.maximum(span.start - causes.t, 0), span.end - causes.t
    inside = expected.triggered.sum() / triggering.offspring(Parents(causes.types, causes.magnitudes), *ages).sum()
    if inside < 0.7:
        yield (
            f"The triggering kernel is so wide for this window that only {inside:.0%} of offspring fall inside it. "
            "Excitation counts the others too, although they could not be seen."
        )


def _about_drift(problem: Problem, model: HawkesModel) -> Iterator[str]:
    """Over the last third of the time that the fit has seen, validation included."""
    if model.triggering is None:
        return
    end = (problem.validation or problem.fit).end
    since = end - (end - problem.fit.start) / 3
    expected = float(model.expected_counts(problem.events, [since, end]).total.sum())
    happened = int(np.count_nonzero(problem.events.t > since))
    if abs(happened - expected) > max(3.5 * expected**0.5, 0.2 * expected):
        trend = "fading, as after a main shock that came before the first event" if happened < expected else "growing"
        yield (
            f"In the last third of the time fitted or validated, the model expects {expected:,.0f} events and "
            f"{happened:,} happened: activity is {trend}. A steady background cannot follow that, so the split into "
            "background and triggering is unreliable."
        )


def _about_data(problem: Problem, model: HawkesModel) -> Iterator[str]:
    for name, count in zip(model.type_names, problem.counts, strict=True):
        if count == 0:
            yield f"Type '{name}' has no fitted event. It keeps a rate of half an event and triggers nothing known."
        elif count < _FEW_EVENTS and model.triggering is not None:
            yield f"Type '{name}' has only {count:.0f} fitted event{'s' * int(count > 1)}, so its numbers are rough."
    projection = problem.events.projection
    if projection is not None and projection.distortion > 1.15:
        yield (
            f"The window is so tall that distances near its top or bottom are off by up to "
            f"{projection.distortion:.2g} times. Use a smaller range of latitudes for accurate widths."
        )
    t, span = problem.fitted.t, problem.fit
    if max(t[0] - span.start, span.end - t[-1]) > max(3 * np.diff(t).max(), 0.1 * span.duration):
        yield (
            "The stated period runs well beyond the events. The empty stretch counts as watched and quiet, which "
            "lowers the background rate. If nothing was recorded then, narrow the dates."
        )


def _about_widths(problem: Problem, model: HawkesModel) -> Iterator[str]:
    floor, background = problem.limits.min_scale, model.background
    kernels = []
    if model.triggering is not None and (model.spectral_radius or 0) > 1e-3:
        kernels.append(("triggering", model.triggering.covariances))
    if background.anchors is not None and background.anchors.scale is None:
        kernels.append(("background", background.covariances))
    for name, covariances in kernels:
        if len(covariances) == 1 and np.linalg.eigvalsh(covariances[0])[0] < (NEAR_LIMIT * floor) ** 2:
            yield (
                f"The {name} kernel's width sits on its floor of {floor:.3g} {problem.events.length_unit}, so the "
                "data cannot tell how narrow it is. Repeated or rounded locations usually cause this."
            )


def _about_delays(problem: Problem, model: HawkesModel) -> Iterator[str]:
    if model.decay is None or model.excitation is None:
        return
    limits, names, calendar = problem.limits, model.type_names, problem.events.origin is not None
    matters = model.excitation * problem.counts[:, None] >= 1
    for on_limit, delay, meaning in (
        (1 / model.decay < limits.min_delay * NEAR_LIMIT, limits.min_delay, "the finest that these times can resolve"),
        (
            1 / model.decay > limits.max_delay / NEAR_LIMIT,
            limits.max_delay,
            "a fifth of the fit span; a trend can cause this",
        ),
    ):
        pairs = [f"'{names[u]}' to '{names[v]}'" for u, v in np.argwhere(on_limit & matters)]
        if pairs:
            which = (
                "" if len(names) == 1 else f" of {len(pairs)} pairs" if len(pairs) > 2 else f" of {' and '.join(pairs)}"
            )
            yield f"The mean delay{which} sits on its limit of {describe_duration(delay, calendar)} ({meaning})."


def _about_slow_tails(problem: Problem, model: HawkesModel) -> Iterator[str]:
    """For kernels with many delays, which have no single one to sit on a limit."""
    if (triggering := model.triggering) is None or model.decay is not None or (model.spectral_radius or 0) < 0.02:
        return
    tenth = problem.fit.duration / 10
    slow, whole = (
        triggering.typical_counts @ triggering.offspring(triggering.typical, since, triggering.horizon).sum(axis=1)
        for since in (tenth, 0.0)
    )
    if slow > whole / 3:
        yield (
            f"About {slow / whole:.0%} of the triggering comes after more than "
            f"{describe_duration(tenth, problem.events.origin is not None)}, a tenth of the fit span. "
            "A trend, a season or shifting hot spots can look the same."
        )
