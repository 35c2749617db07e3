"""Maps: a base, the layers that go on it, and the finished scenes. The names here give decks for notebooks."""

from hawkes_core.plots.maps.notebook import Map, events_map, grid_map

__all__ = ["Map", "events_map", "grid_map"]
