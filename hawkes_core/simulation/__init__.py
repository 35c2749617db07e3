"""Events drawn from a stated or a fitted model."""

from hawkes_core.simulation.presets import PRESETS
from hawkes_core.simulation.run import Simulation, simulate
from hawkes_core.simulation.specification import Specification

__all__ = ["PRESETS", "Simulation", "Specification", "simulate"]
