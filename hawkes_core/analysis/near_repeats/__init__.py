"""Is there any triggering at all? A table of close pairs by distance and delay (Knox), tested by shuffling."""

from hawkes_core.analysis.near_repeats.result import NearRepeats
from hawkes_core.analysis.near_repeats.shuffle_test import near_repeats

__all__ = ["NearRepeats", "near_repeats"]
