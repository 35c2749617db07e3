"""Rounded times: the notices about them, and the remedy that spreads them within their steps."""

from dataclasses import replace

import numpy as np

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.clock import MICROSECONDS_PER_DAY
from hawkes_core.events.resolution.times import Rounding, find_rounding
from hawkes_core.io.parse.checks import events_have
from hawkes_core.io.parse.recording.incidents import firsts
from hawkes_core.io.results import SPREAD_TIMES, Notice
from hawkes_core.text import describe_duration, percent

_FEWEST_EVENTS = 20
"""Fewer cannot be fitted, so their rounding bends nothing."""
_COARSE_STEP = 5 / 1440
_MANY_TIES = 0.05
"""A step finer than five minutes, or one of plain numbers, is worth a notice only if it ties this share of events."""
_NOTABLE_HEAP = 0.1
"""A smaller share on the hour bends no fit. A heap of bare dates is always named."""
_NOON = 0.5


def rounding_notices(rounding: Rounding, together: Ints) -> list[Notice]:
    """Rows that are ``together`` count as one, since a repeated row is no sign of rounding."""
    times = rounding.times[firsts(together)]
    n_tied = len(times) - len(np.unique(times))
    if len(times) > 1 and n_tied == len(times) - 1:  # all at one time, which has a notice of its own
        return []
    tied_share = n_tied / len(times)
    finding = _about_steps(rounding, tied_share) if len(together) >= _FEWEST_EVENTS else None
    notices = []
    if n_tied and not rounding.is_nudged:
        message = f"{events_have(n_tied)} the same time as an earlier one. Tied events cannot trigger each other."
        is_rounded = max(rounding.shares) > 0
        is_remark = finding is not None or tied_share <= _MANY_TIES
        notices.append(Notice("ties", message, SPREAD_TIMES if is_rounded else None, is_remark))
    if finding is not None:
        notices.append(Notice("rounded-times", f"{finding}, so shorter delays cannot be trusted.", SPREAD_TIMES))
    return notices


def _about_steps(rounding: Rounding, tied_share: float) -> str | None:
    is_dated = rounding.origin is not None

    def matters(step: float) -> bool:
        return step > 0 and (tied_share > _MANY_TIES or (is_dated and step >= _COARSE_STEP))

    heaps = [
        f"{percent(share)} to {_the(rounding, step)}"
        for step, share in rounding.shares.items()
        if step > rounding.finest and matters(step) and (share >= _NOTABLE_HEAP or (is_dated and step >= 1))
    ]
    if matters(rounding.finest) and (rounding.finest == rounding.usual or not heaps):
        finding = f"Times are rounded to {_the(rounding, rounding.finest)}"
    elif heaps:
        finding = f"{'Many' if rounding.usual > rounding.finest else 'Some'} times are rounded"
    else:
        return None
    if heaps:
        finding += f" ({', '.join(heaps)})"
    if rounding.is_nudged:
        finding += ", with ties nudged apart"
    return finding


def _the(rounding: Rounding, step: float) -> str:
    """Such as 'the hour', but 'five minutes' and 'steps of 0.5'."""
    name = rounding.name(step)
    return name if name.startswith(("steps", "five")) else f"the {name}"


def spread(
    events: Catalogue,
    rounding: Rounding,
    together: Ints,
    day_only: Bools,
    period: tuple[float | None, float | None],
    seed: int,
) -> Catalogue:
    """Move each time to a random moment of its step. Rows that are ``together`` move as one.

    ``day_only`` marks the events whose time of day the file leaves out. ``period`` is the stated start and end, which
    no time may cross. The draws follow the canonical order of the events, so the order of the rows does not matter.
    """
    rng = np.random.default_rng(seed)
    leader = firsts(together)[together]
    positions = rng.random(len(events))[leader]
    lengths = _draw_steps(events, rounding, day_only, rng.random(len(events))[leader])
    same_time = rounding.times == rounding.times[leader]
    lengths[same_time] = lengths[leader[same_time]]
    low = _starts_of_steps(rounding, lengths)
    start, end = period
    high = np.minimum(low + lengths, np.inf if end is None else end)
    low = np.maximum(low, -np.inf if start is None else start)
    t = low + positions * (high - low)
    if events.origin is not None:
        # In whole microseconds, as a file can hold them. Rounding down keeps each inside its step.
        moves = np.floor((t - low) * MICROSECONDS_PER_DAY)
        t = (np.rint(low * MICROSECONDS_PER_DAY) + moves) / MICROSECONDS_PER_DAY

    moved = replace(
        events,
        t=t,
        start=float(t.min()) if start is None else start,
        end=float(t.max()) if end is None else end,
        time_step=max(rounding.resolution, events.time_step or 0.0) or None,
    )
    keys = [key for key in (moved.magnitudes, moved.types, moved.y, moved.x, moved.t) if key is not None]
    return moved.select(np.lexsort(keys))


def _draw_steps(events: Catalogue, rounding: Rounding, day_only: Bools, uniform: Floats) -> Floats:
    """Where the file says which midnights are bare dates, that need not be guessed, however few they are."""
    lengths = rounding.draw_steps(uniform)
    if day_only.any() and not day_only.all():
        lengths[~day_only] = find_rounding(events.select(~day_only)).draw_steps(uniform[~day_only])
    return np.where(day_only, np.maximum(lengths, 1.0), lengths)


def _starts_of_steps(rounding: Rounding, lengths: Floats) -> Floats:
    """A step starts at its recorded time, but noon stands for the day around it."""
    if rounding.origin is None:
        return rounding.times
    is_noon = np.isclose(rounding.times % 1, _NOON, rtol=0, atol=1e-9)
    return np.where(is_noon & (lengths >= 1), rounding.times - _NOON, rounding.times)


def spread_notice(rounding: Rounding, day_only: Bools, seed: int) -> Notice:
    steps = {*rounding.shares, 1.0} if day_only.any() else {*rounding.shares}
    coarsest = max(steps)
    if coarsest == 0:
        return Notice("spread-times", "The times show no rounding, so none was spread.", is_remark=True)
    within = _the(rounding, coarsest)
    if len(steps) > 1:
        within = f"their rounding, at most {within}"
    message = f"Times were spread at random within {within} (seed {seed})."
    if rounding.resolution > 0:
        step = describe_duration(rounding.resolution, rounding.origin is not None)
        message += f" No fit reports a rhythm or a delay finer than {step}."
    return Notice("spread-times", message, is_remark=True)
