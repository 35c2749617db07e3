"""Calls so small that they take no time, but which compile the kernels for the very types that real work uses."""

import importlib
from typing import NamedTuple


class Example(NamedTuple):
    file: str
    """In this package. It is imported only by a process that runs the example."""
    function: str
    modules: tuple[str, ...]
    """Those whose kernels it compiles."""

    def run(self) -> None:
        getattr(importlib.import_module(f"{__name__}.{self.file}"), self.function)()


def _examples(file: str, **modules: list[str]) -> dict[str, Example]:
    return {name: Example(file, name, tuple(f"hawkes_core.{end}" for end in ends)) for name, ends in modules.items()}


FOR_A_FIT = _examples(
    "fitting",
    exact_sums=["kernels.sums"],
    tiling=["kernels.tiles"],
    compensator=["kernels.mass", "kernels.decay"],
    intensities=["kernels.contraction"],
    random_features=["kernels.features"],
    power_law=["kernels.omori"],
    mixtures=["kernels.mixture", "kernels.lulls"],
    shuffle_test=["kernels.close_pairs"],
    maps=["kernels.raster", "kernels.painting"],
    clusters_check=["kernels.residuals"],
)
"""What ``hawkes-lab fit`` needs: the longest to compile, and then the rest in the order of their first use."""

EXAMPLES = FOR_A_FIT | _examples(
    "afterwards",
    regions=["kernels.polygon.mass", "kernels.polygon.lattice"],
    diagnostics=["kernels.residuals", "kernels.ancestry"],
    forecasts=["kernels.offspring", "kernels.search"],
    simulation_in_order=["kernels.in_order"],
    thinning=["simulation.thinning"],
)
