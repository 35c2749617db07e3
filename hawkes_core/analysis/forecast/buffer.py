"""The events still to come in a region's buffer.

The model describes only the region, but part of what happens there is triggered from outside. A forecast that left that
part out would be too low. So the buffer's events are taken to go on at their mean rate so far, in the same places.
"""

from dataclasses import dataclass, replace

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.events.window import Shape
from hawkes_core.model import HawkesModel

_MOMENTS = 8
"""For the map, each earlier event stands in at this many evenly spaced moments of the forecast's period."""


@dataclass(frozen=True, eq=False)
class Buffer:
    earlier: Catalogue
    """The buffer's events before the forecast."""
    start: float
    end: float

    @classmethod
    def after(cls, history: Catalogue, start: float, end: float) -> "Buffer | None":
        """None where there is no buffer, or no event in it yet."""
        if history.outside is None:
            return None
        earlier = replace(history.outside, start=history.start, end=history.end).before(start)
        return cls(earlier, start, end) if len(earlier) > 0 and earlier.end > earlier.start else None

    @property
    def repeats(self) -> float:
        """How often each earlier event is expected to come again within the period."""
        return (self.end - self.start) / (self.earlier.end - self.earlier.start)

    def draw(self, copies: int, rng: np.random.Generator) -> Catalogue:
        """The events of that many runs together."""
        count = rng.poisson(copies * self.repeats * len(self.earlier))
        drawn = self.earlier.select(rng.integers(len(self.earlier), size=count))
        return replace(drawn, t=np.sort(rng.uniform(self.start, self.end, count)))

    def offspring_surface(self, model: HawkesModel, shape: Shape) -> Floats:
        """[type, row, column]: their direct offspring that are expected within the period, per unit of area."""
        assert model.triggering is not None
        moments = self.start + (np.arange(_MOMENTS) + 0.5) / _MOMENTS * (self.end - self.start)
        repeated = self.earlier.select(np.tile(np.arange(len(self.earlier)), _MOMENTS))
        stand_ins = replace(repeated, t=np.repeat(moments, len(self.earlier)))
        return model.triggering.surface(stand_ins, model.window, shape, self.start, self.end) * self.repeats / _MOMENTS
