"""Finished scenes. New ones are built from ``base``, ``grid`` and ``points`` in the same way."""

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.action import action_at_points, action_in_cells
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.grid import ColourScale, bitmap_layer, rounded_off
from hawkes_core.plots.maps.layers import Layer
from hawkes_core.plots.maps.legends import Key
from hawkes_core.plots.maps.points import BUFFER_NOTE, buffer_layer, points_layer, points_legend, thin

_MOST_OVER_A_GRID = 2000
"""More dots would hide the colours under them."""


def events_map(
    catalogue: Catalogue, *, dark: bool = False, size: tuple[int, int] = (900, 480), on_top: int | None = None
) -> Scene:
    """The events in their window, coloured by type and sized by magnitude. ``on_top`` is a type not to be hidden."""
    base = BaseMap(catalogue, dark, size)
    shown, notes = thin(catalogue)
    layers = [points_layer(base, shown, on_top=on_top)]
    if catalogue.outside is not None:
        layers.insert(0, buffer_layer(base, catalogue.outside))
        notes += (BUFFER_NOTE,)
    action = action_at_points(catalogue.window, catalogue.x, catalogue.y)
    return base.draw(layers, legends=[points_legend(catalogue)], notes=notes, action=action)


def grid_map(
    base: BaseMap, values: Floats, scale: ColourScale, events: Catalogue | None = None, earlier: Catalogue | None = None
) -> Scene:
    """Densities in the window's cells. On top go a frame's ``events`` as dots, and a few ``earlier`` ones as rings."""
    window = base.catalogue.window
    bitmap = bitmap_layer(base, rounded_off(window, values), scale)
    action = action_in_cells(window, values)
    if events is None:
        return base.draw([bitmap], legends=[scale.ramp()], action=action)
    dots, notes = frame_dots(base, events, earlier)
    legends = (scale.ramp(), frame_key(base, with_earlier=earlier is not None))
    return base.draw([bitmap, *dots], legends=legends, notes=notes, action=action)


def frame_dots(base: BaseMap, events: Catalogue, earlier: Catalogue | None) -> tuple[list[Layer], tuple[str, ...]]:
    """The layers, and a note if events are left out."""
    shown, notes = thin(events, _MOST_OVER_A_GRID)
    layers: list[Layer] = [points_layer(base, shown, radius=3.0 if len(shown) < 700 else 2.0)]
    if earlier is not None:
        layers.insert(0, points_layer(base, earlier, radius=3.0, name="earlier", rings=True))
    return layers, notes


def frame_key(base: BaseMap, *, with_earlier: bool) -> Key:
    return points_legend(base.catalogue, "Events in this frame", "Earlier, still triggering" if with_earlier else "")
