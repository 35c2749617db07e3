"""What the fast sums cost: the absolute error, in nats, at about 1,000 events of a fit, against summing every pair."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.harness import header, row
from benchmarks.workloads import published
from hawkes_core import fit
from hawkes_core.arrays import Floats
from hawkes_core.kernels.points import Queries, Sources

_SAMPLE = 1000


def run(data: Path) -> None:
    header("Catalogue", "Method", "Mean error in log intensity", "Largest")
    for name in ("Turkey", "Downtown Chicago", "San Jacinto", "Chicago, a month", "Northern California"):
        if (found := published(data, name)) is None:
            continue
        events, settings = found
        for method in ("exact",) if len(events) > 100_000 else ("exact", "sd", "multiscale"):
            result = fit(events, method, settings)
            sample = events.select(slice(result.split.fit.first, None, max(len(events) // _SAMPLE, 1)))
            arguments = (events, sample.t, sample.x, sample.y, sample.types)
            fast = result.model.intensity(*arguments, leave_out=True).total
            with _brute_force():
                error = np.abs(np.log(fast / result.model.intensity(*arguments, leave_out=True).total))
            row(name, f"`{method}`", f"{error.mean():.1e}", f"{error.max():.1e}")


@contextmanager
def _brute_force() -> Iterator[None]:
    replacements: dict[str, Any] = {"gaussian_sums": _gaussian_sums, "omori_sums": _omori_sums}
    with (
        mock.patch.multiple("hawkes_core.model.anchors", **replacements),
        mock.patch.multiple("hawkes_core.model.triggering", **replacements),
    ):
        yield


def _gaussian_sums(sources: Sources, at: Queries, whiten: Floats, rates: Floats, *, both_ways: bool = False) -> Floats:
    out = np.zeros((*rates.shape[:2], len(at.t), 1))
    for kind in range(len(rates)):
        mine = sources.take(np.flatnonzero(sources.kind == kind))
        for i, (t, x, y, group) in enumerate(zip(*at, strict=True)):
            spread = ((np.stack([x - mine.x, y - mine.y], axis=1) @ whiten) ** 2).sum(axis=1) / 2
            counted = ((mine.t != t) if both_ways else (mine.t < t)) & (spread < 700)  # the rest underflow to zero
            exponents = np.outer(rates[kind, :, group], t - mine.t[counted]) + spread[counted]
            out[kind, :, i, 0] = np.exp(-np.minimum(exponents, 600)) @ mine.weight[counted]
    return out


def _omori_sums(
    sources: Sources, widths: Floats, at: Queries, c: float = 1.0, p: float = 0.0, *, both_ways: bool = False
) -> Floats:
    out = np.zeros((len(at.t), 1))
    for i, (t, x, y, _) in enumerate(zip(*at, strict=True)):
        spread = np.minimum(((x - sources.x) ** 2 + (y - sources.y) ** 2) / (2 * widths**2), 600)
        counted = (sources.t != t) if both_ways else (sources.t < t)
        out[i] = (np.exp(-spread) * (1 + np.abs(t - sources.t) / c) ** -p) @ (sources.weight * counted)
    return out
