"""Which types are common, for whatever cannot show or fit them all."""

import numpy as np

from hawkes_core.events.catalogue import Catalogue

OTHER = "other"
"""The type that rare ones are folded into."""
MOST_TOLD_APART = 7
"""Up to this many types can be told apart by colour, and read in a matrix in their own order."""


def has_many_types(events: Catalogue) -> bool:
    return events.n_types > MOST_TOLD_APART


def commonest_first(events: Catalogue) -> list[int]:
    """The types' indexes. The folded type comes last whatever its count, since it is no one thing."""
    counts = np.bincount(events.types, minlength=events.n_types)
    return sorted(range(events.n_types), key=lambda index: (events.type_names[index] == OTHER, -counts[index]))


def shown_order(events: Catalogue) -> list[int]:
    """The types' indexes as charts and tables list them. A few keep their own order, such as that of magnitudes."""
    return commonest_first(events) if has_many_types(events) else list(range(events.n_types))
