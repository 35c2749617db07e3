"""A model's intensity in one frame of time: the values, their colour scale and their peaks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter

from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.naming import with_place_names
from hawkes_core.model import HawkesModel, Intensity
from hawkes_core.plots.maps.frames import Frames
from hawkes_core.plots.maps.grid import ColourScale, grid_shape
from hawkes_core.plots.maps.region import blank_outside

PARTS = ("total", "background", "triggered")


def unit(catalogue: Catalogue) -> str:
    area = "square unit" if catalogue.length_unit == "units" else f"{catalogue.length_unit}²"
    return f"events per {area} per {'time unit' if catalogue.origin is None else 'day'}"


def average_intensity(catalogue: Catalogue, kind: int | None) -> float:
    """Over the whole window and period. A type without events counts as half of one."""
    count = len(catalogue) if kind is None else np.count_nonzero(catalogue.types == kind)
    return max(float(count), 0.5) / (catalogue.window.area * (catalogue.end - catalogue.start))


def triggered_share(triggered: float, total: float) -> str:
    """A kernel's slow part may only stand in for hot spots that drift, so not all of it is called triggered."""
    share = triggered / total if total > 0 else 0.0
    amount = "over 99%" if share > 0.99 else "under 1%" if 0 < share < 0.01 else f"{share:.0%}"
    return f"{amount} of them triggered or in slow swells"


@dataclass(frozen=True, eq=False)
class Surface:
    """Mean intensities [type, row, column] in the cells of a catalogue's window. ``kind`` None is all types."""

    catalogue: Catalogue
    parts: Intensity

    @classmethod
    def of(cls, model: HawkesModel, frames: Frames, frame: int, *, instant: bool = False) -> "Surface":
        """The mean over the frame, or with ``instant`` the intensity at its end."""
        catalogue = frames.catalogue
        start, end = frames.period(frame)
        shape = grid_shape(catalogue.window)
        if instant:
            return cls(catalogue, model.surface(catalogue, end, shape))
        background, triggered = model.surface(catalogue, start, shape, end)
        return cls(catalogue, Intensity(background / (end - start), triggered / (end - start)))

    def values(self, part: str, kind: int | None) -> Floats:
        by_type: Floats = getattr(self.parts, part)
        return by_type.sum(axis=0) if kind is None else by_type[kind]

    def table(self, kind: int | None, cells: Ints | None = None) -> pd.DataFrame:
        """The centre and the intensities of each cell of the window, or of some by their flat index."""
        projection = self.catalogue.projection
        rows, columns = self.shape
        cells = np.flatnonzero(self.catalogue.window.cell_areas((rows, columns))) if cells is None else cells
        x, y = self.catalogue.window.cell_points(cells, (rows, columns))
        place: dict[str, Floats] = {"x": x, "y": y}
        if projection is not None:
            lon, lat = projection.inverse(x, y)
            place = {"longitude": lon, "latitude": lat}
        return pd.DataFrame(place | {part: self.values(part, kind).ravel()[cells] for part in PARTS})

    def peaks(self, part: str, kind: int | None, most: int = 5) -> pd.DataFrame:
        """The highest local maxima, highest first. A flat surface has none."""
        values = self.values(part, kind)
        lowest = np.nanmin(blank_outside(self.catalogue.window, values))
        distinct = values > max(lowest * 1.01, values.max() * 1e-6)
        cells = np.flatnonzero((values == maximum_filter(values, max(self.shape) // 20)) & distinct)
        cells = cells[np.argsort(-values.ravel()[cells], kind="stable")[:most]]
        rows, columns = self.shape
        centres = self.catalogue.window.cell_points(cells, (rows, columns))
        return with_place_names(self.table(kind, cells), self.catalogue, *centres)

    @property
    def shape(self) -> tuple[int, int]:
        _, rows, columns = self.parts.background.shape
        return rows, columns


def highest_ratio(models: Iterable[HawkesModel], frames: Frames) -> float:
    """How far above the average the colours must reach: to the models' peak in the busiest frame."""
    frame = frames.busiest(most=1)[0]
    peaks = [Surface.of(model, frames, frame).values("total", None).max() for model in models]
    return max(float(max(peaks)) / average_intensity(frames.catalogue, None), 10.0)


def intensity_scale(catalogue: Catalogue, kind: int | None, ratio: float, *, dark: bool) -> ColourScale:
    """From a tenth of the type's average intensity to ``ratio`` times it, whatever the time, part or method."""
    average = average_intensity(catalogue, kind)
    title = f"Intensity: {unit(catalogue)} (log scale)"
    return ColourScale.sequential(average / 10, average * ratio, title, dark=dark, log=True)
