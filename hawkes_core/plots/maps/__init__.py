"""Maps: a base, the layers that go on it, and the finished combinations."""

from hawkes_core.plots.maps.finished import Map, events_map, grid_map

__all__ = ["Map", "events_map", "grid_map"]
