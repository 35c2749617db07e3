"""Immutable events, their study window and their split in time."""

from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.split import Span, Split, split_catalogue
from hawkes_core.events.window import Projection, Window

__all__ = ["Catalogue", "Projection", "Span", "Split", "Window", "split_catalogue"]
