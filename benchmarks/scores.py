"""Test NLL per event, in nats for days and km, with default settings and seed 0. Lower is better; the best is bold."""

import sys
from pathlib import Path

from benchmarks.harness import header, row
from benchmarks.workloads import EARTHQUAKE_NPP, PUBLISHED, published
from hawkes_core import HawkesError, fit
from hawkes_core.estimators import METHODS


def run(data: Path) -> None:
    all_methods(data)
    print()
    against_published_etas(data)


def against_published_etas(data: Path) -> None:
    header("Benchmark", "Events", "Published ETAS", "`multiscale`", "Lead", "Context kept")
    for name, (_, etas) in EARTHQUAKE_NPP.items():
        if (workload := published(data, name)) is None:
            continue
        events, settings = workload
        result = fit(events, "multiscale", settings)
        assert result.test_nll is not None and result.model.triggering is not None
        scores = (f"{score:.3f}" for score in (etas, result.test_nll, etas - result.test_nll))
        row(name, f"{len(events):,}", *scores, "yes" if result.model.triggering.uses_context else "no")


def all_methods(data: Path) -> None:
    header("Catalogue", "Events", *(f"`{method}`" for method in METHODS))
    for name in PUBLISHED:
        if (found := published(data, name)) is None:
            continue
        scores = {}
        for method in METHODS:
            try:
                result = fit(found[0], method, found[1])
            except HawkesError:
                continue
            print(f"{name}: {method} took {result.seconds:.0f} s", file=sys.stderr)
            scores[method] = (round(result.test_nll or 0.0, 3), "" if result.converged else " (unsettled)")
        best = min(score for score, _ in scores.values())
        cells = {m: f"**{s:.3f}**{note}" if s == best else f"{s:.3f}{note}" for m, (s, note) in scores.items()}
        row(name, f"{len(found[0]):,}", *(cells.get(method, "refused") for method in METHODS))
