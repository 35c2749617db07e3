"""Immutable events, their study window and their split in time."""

from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.regions.boundary import Boundary
from hawkes_core.events.regions.region import Region
from hawkes_core.events.split import Span, Split, split_catalogue
from hawkes_core.events.window import Projection, Window

__all__ = ["Boundary", "Catalogue", "Projection", "Region", "Span", "Split", "Window", "split_catalogue"]
