"""The test: is the largest excess of close pairs in the data larger than the largest in shuffled data?"""

from functools import partial

import numpy as np
from scipy.special import xlogy

from hawkes_core.analysis.near_repeats.bands import choose_bands
from hawkes_core.analysis.near_repeats.counting import PairCounter
from hawkes_core.analysis.near_repeats.drift import drift_allowance
from hawkes_core.analysis.near_repeats.result import LEVEL, NearRepeats, Region
from hawkes_core.analysis.near_repeats.rhythms import local_rhythms
from hawkes_core.analysis.near_repeats.shuffling import Groups, swap_groups
from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Span
from hawkes_core.events.split import MIN_FITTED_EVENTS
from hawkes_core.runtime.pool import run_all

_SHUFFLES = 99
_SHUFFLES_WHEN_LARGE = 49
_LARGE = 200_000
"""Above this many events, fewer shuffles keep the wait to seconds."""
_LEAST_SHUFFLES = round(1 / LEVEL) - 1
_LEAST_DISPERSION = 0.5
"""Variance over mean. A count that the shuffles barely move must not make one more pair look decisive."""


def near_repeats(
    catalogue: Catalogue, span: Span | None = None, *, seed: int = 0, shuffles: int | None = None
) -> NearRepeats:
    """Test whether events follow each other closely in place and time more often than chance. It needs no model.

    Parameters
    ----------
    catalogue
        The events.
    span
        Limits the test to some of them, such as a fit's ``split.fit``.
    seed
        For the shuffles.
    shuffles
        By default 99, or 49 above 200,000 events. The smallest p-value is 1 / (shuffles + 1).

    Returns
    -------
    The ``p_value``, whether an excess was ``found``, the finding as a ``sentence``, and the table from ``to_frame()``.
    """
    events = catalogue if span is None else catalogue.select(span.events)
    if shuffles is None:
        shuffles = _SHUFFLES if len(events) <= _LARGE else _SHUFFLES_WHEN_LARGE
    _check(events, seed, shuffles)
    rng = np.random.default_rng(seed)
    bands = choose_bands(events, rng)
    rhythms = local_rhythms(events, rng)
    groups = swap_groups(events, bands, rhythms, rng)
    counter = PairCounter(events, bands, rng)

    shuffled = run_all([partial(_count_shuffled, counter, groups, stream) for stream in rng.spawn(shuffles)])
    tables = np.array([counter.count(), *shuffled])
    expected = tables[1:].mean(axis=0)
    drift = expected * drift_allowance(events, bands, groups.block_length, rng)[:, None]

    # Triggering spreads over several cells, so each is also judged together with all that are nearer and sooner.
    cell_excess = _excess(tables, drift)
    corner_excess = _excess(_corner_sums(tables), _corner_sums(drift))
    largest = np.maximum(cell_excess, corner_excess).max(axis=(1, 2))

    return NearRepeats(
        bands=bands,
        observed=tables[0] / counter.shares,
        expected=expected / counter.shares,
        counted_share=counter.shares,
        cell_p_values=_p_values(cell_excess[0], largest[1:]),
        p_value=float(_p_values(largest[0], largest[1:])),
        strongest=_strongest(cell_excess[0], corner_excess[0]),
        testable=bool(np.any(tables != tables[0])),
        block_length=groups.block_length,
        rhythms=rhythms,
        length_unit=events.length_unit,
        calendar=events.origin is not None,
    )


def _check(events: Catalogue, seed: int, shuffles: int) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise HawkesError(f"The seed must be a whole number from 0 up, not {seed!r}.")
    if not isinstance(shuffles, int | np.integer) or shuffles < _LEAST_SHUFFLES:
        raise HawkesError(f"The near-repeat test needs at least {_LEAST_SHUFFLES} shuffles, not {shuffles!r}.")
    if len(events) < MIN_FITTED_EVENTS:
        raise HawkesError(
            f"The near-repeat test needs at least {MIN_FITTED_EVENTS} events, and has {len(events)}. "
            "Load more events, or widen the filters."
        )
    if events.t[0] == events.t[-1]:
        raise HawkesError("All the events share one time, so none follows another. Use data with finer times.")
    if np.ptp(events.x) == 0 and np.ptp(events.y) == 0:
        raise HawkesError("All the events share one place, so none is nearer than another. Use data with finer places.")


def _count_shuffled(counter: PairCounter, groups: Groups, rng: np.random.Generator) -> Ints:
    return counter.count(groups.shuffle(rng))


def _corner_sums(table: Floats | Ints) -> Floats:
    return table.cumsum(axis=-1, dtype=float).cumsum(axis=-2)


def _excess(tables: Floats | Ints, drift: Floats) -> Floats:
    """[table, distance, delay]: how far each count lies above those of the other tables, in standard deviations.

    Table 0 is the data's, and must also exceed the pairs that ``drift`` explains.
    The measure is the signed root of the Poisson deviance, 2 (o log(o / e) - (o - e)), over
    the counts' dispersion. Unlike (o - e) / sqrt(e), it does not let a single pair in a near-empty cell win.
    """
    counts = tables.astype(float)
    others = len(counts) - 1
    mean = (counts.sum(axis=0) - counts) / others
    variance = (np.sum(counts**2, axis=0) - counts**2) / others - mean**2
    expected = mean + 0.5 / others  # half a pair among all the others keeps an empty cell's logarithm finite
    dispersion = np.maximum(variance / expected, _LEAST_DISPERSION)
    dispersion[mean < 1] = np.maximum(dispersion[mean < 1], 1.0)  # too few pairs to show that it is less
    expected[0] += drift
    deviance = 2 * (xlogy(counts, counts / expected) - (counts - expected))
    return np.sign(counts - expected) * np.sqrt(np.maximum(deviance, 0) / dispersion)


def _p_values(excess: Floats, largest_in_shuffles: Floats) -> Floats:
    """The share of tables with as large an excess anywhere. The data's own table counts, so it is never 0."""
    as_large = np.sum(largest_in_shuffles >= np.asarray(excess)[..., None], axis=-1)
    return (1 + as_large) / (1 + len(largest_in_shuffles))


def _strongest(cell_excess: Floats, corner_excess: Floats) -> Region:
    if cell_excess.max() > corner_excess.max():
        ring, band = map(int, np.unravel_index(cell_excess.argmax(), cell_excess.shape))
        return Region(slice(ring, ring + 1), slice(band, band + 1))
    ring, band = map(int, np.unravel_index(corner_excess.argmax(), corner_excess.shape))
    return Region(slice(0, ring + 1), slice(0, band + 1))
