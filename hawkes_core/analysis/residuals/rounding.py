"""The interval in which each event's true time lies, read off the pattern of the recorded times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Bools, Floats
from hawkes_core.events import Catalogue

_CLOCK = tuple(seconds / 86400 for seconds in (1, 60, 300, 900, 1800, 3600, 86400))
_NEARLY_ALL = 0.999


@dataclass(frozen=True, eq=False)
class Rounding:
    low: Floats
    width: Floats
    """0 for an exact time."""
    finest: float
    """The step that every time is cut to."""
    shares: dict[float, float]
    """The estimated share of events rounded to each step."""


def find_rounding(events: Catalogue, rng: np.random.Generator) -> Rounding:
    """Steps that all times share, and whole days, are taken as cut off; coarser heaps as rounded to the nearest.

    A time on the hour may also be a minute's time that fell there by chance, so its step is drawn.
    """
    t, calendar = events.t, events.origin is not None
    distinct, place = np.unique(t, return_inverse=True)
    gaps = np.diff(distinct)
    least = float(gaps.min()) if 1 < len(distinct) < len(t) else 0.0
    lattice = least if least and _is_whole(np.sort(gaps)[:1000] / least) else 0.0
    ladders: list[Sequence[float]] = [_CLOCK]
    if not calendar and t[-1] > t[0]:
        top = math.floor(math.log10(t[-1] - t[0]))
        ladders.append([factor * 10.0**power for power in range(top - 10, top) for factor in (1, 5)])
    found = max((_heaps(t, ladder, lattice) for ladder in ladders), key=lambda heaps: sum(s * p for s, p, _ in heaps))
    exact = 1 - sum(share for _, share, _ in found)
    finest = next((step for step, share, _ in found if share > 0), 0.0) if exact < 1 - _NEARLY_ALL else 0.0

    # Ties with no two different times close together are a step of their own: weeks, months, any numeric unit.
    if least <= 1.5 * finest:
        width = np.full(len(t), finest)
    else:
        finest = least
        width = np.r_[np.where(gaps < 1.12 * finest, gaps, finest), finest][place]
    coarser = [(step, share, on) for step, share, on in found if step > 1.5 * finest and share > 0]
    shares = {finest: 1 - sum(share for _, share, _ in coarser)}
    low, odds = np.array(t), np.full(len(t), finest * shares[finest])
    for step, share, on in coarser:
        odds = odds + on * step * share
        chosen = on & (rng.random(len(t)) * odds < step * share)
        low[chosen], width[chosen] = t[chosen] - (0 if calendar and step >= 1 else step / 2), step
        shares[step] = share
    return Rounding(low, width, finest, {step: share for step, share in shares.items() if step > 0})


def _is_whole(values: Floats | float) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) < 1e-6 * values))


def _heaps(t: Floats, ladder: Sequence[float], lattice: float) -> list[tuple[float, float, Bools]]:
    """Each step that holds clearly more times than finer steps put on it: its share, and which times are on it."""
    tolerance = 16 * np.finfo(float).eps * float(np.abs(t).max())
    steps, at_least, members = [], [], []
    finer, on_finer = max(2 * tolerance, lattice), np.ones(len(t), dtype=bool)
    for step in ladder:
        if not 1000 * tolerance < step <= (t[-1] - t[0]) / 3 or (lattice and not _is_whole(step / lattice)):
            continue
        by_chance, phase = on_finer.sum() * finer / step, 0.0
        limit = by_chance + 4 * math.sqrt(by_chance) + 4
        if ladder is _CLOCK and step == 1 and on_finer.any():
            # Dates sit at some zone's midnight, or at noon. An hour that is merely busy is a rhythm.
            counts = np.bincount(np.rint(t[on_finer] * 96).astype(np.int64) % 96, minlength=96)
            phase, limit = counts.argmax() / 96, max(limit + 4, 3 * np.sort(counts)[-3])
        on = on_finer & (np.abs(t - phase - np.rint((t - phase) / step) * step) <= tolerance)
        if on.sum() > limit:
            steps.append(step)
            at_least.append(float((on.sum() - by_chance) / (1 - finer / step) / len(t)))
            members.append(on)
            finer, on_finer = step, on
    shares = -np.diff(np.r_[at_least, 0.0])
    return list(zip(steps, np.where(shares > 1e-6, shares, 0.0).tolist(), members, strict=True))
