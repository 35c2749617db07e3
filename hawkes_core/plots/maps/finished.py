"""Finished maps. New ones are built from ``maps_base``, ``maps_grid`` and ``maps_points`` in the same way."""

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.base import BaseMap, Map
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer
from hawkes_core.plots.maps.points import BUFFER_NOTE, buffer_layer, points_layer, points_legend, thin


def events_map(catalogue: Catalogue, *, dark: bool = False, size: tuple[int, int] = (900, 480)) -> Map:
    """The events in their window, coloured by type and sized by magnitude. ``size`` is in pixels."""
    base = BaseMap(catalogue, dark, size)
    shown, notes = thin(catalogue)
    layers = [points_layer(base, shown)]
    if catalogue.outside is not None:
        layers.insert(0, buffer_layer(base, catalogue.outside))
        notes += (BUFFER_NOTE,)
    return base.draw(over=layers, legends=[points_legend(catalogue)], notes=notes)


def grid_map(
    base: BaseMap, values: Floats, scale: ColourScale, events: Catalogue | None = None, earlier: Catalogue | None = None
) -> Map:
    """Values for the window's cells. On top go a frame's ``events`` as dots, and a few ``earlier`` ones as rings."""
    bitmap = bitmap_layer(base, values, scale)
    if events is None:
        return base.draw(under=[bitmap], legends=[scale.legend()])
    shown, notes = thin(events, 2000)
    points = [points_layer(base, shown, radius=2.6 if len(shown) < 300 else 1.8)]
    if earlier is not None:
        points.insert(0, points_layer(base, earlier, radius=3.0, name="earlier", rings=True))
    legend = points_legend(
        base.catalogue, "Events in this frame", "" if earlier is None else "Earlier, still triggering"
    )
    return base.draw(under=[bitmap], over=points, legends=[scale.legend(), legend], notes=notes)
