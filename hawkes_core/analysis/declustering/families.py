"""Families: events joined through their most likely parents, and how far the probabilities bear them out."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hawkes_core.analysis.declustering.origins import Declustering
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.naming import with_place_names
from hawkes_core.kernels import points
from hawkes_core.runtime import stopping


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """Arrays have one entry per member, in time order. The first member is the founder.

    The probabilities count prompt triggering alone, unless slow swells were taken as offspring.
    """

    members: Ints
    """Indexes into the whole catalogue."""
    events: Catalogue
    parent: Ints
    """An index into the members; -1 for the founder."""
    link_probability: Floats
    """That this member is the true parent. 0 for the founder."""
    inside_probability: Floats
    """That the true parent is any of the members."""
    generation: Ints

    def __len__(self) -> int:
        return len(self.members)


def largest_families(found: Declustering, most: int = 20) -> list[Family]:
    """Those of two or more events, largest first."""
    sizes = np.bincount(found.founder)
    return [_family(found, founder) for founder in np.argsort(-sizes, kind="stable")[:most] if sizes[founder] > 1]


def _family(found: Declustering, founder: int) -> Family:
    stopping.checkpoint()
    assert found.model.triggering is not None
    chosen = found.founder == founder
    members = np.flatnonzero(chosen)
    events = replace(found.catalogue.select(chosen), outside=None)
    parent = np.r_[-1, np.searchsorted(members, found.links[members[1:]])]
    generation = np.zeros(len(members), dtype=np.int64)
    for member in range(1, len(members)):
        generation[member] = generation[parent[member]] + 1
    parents = found.model.triggering.parents(found.catalogue).take(members)
    added = found.model.triggering.intensity(
        events, points.queries(events.t, events.x, events.y, events.types), parents
    )
    if found.prompt is not None and not found.slow_as_offspring:
        added = found.prompt.kernel.at_events(events, added, parents)
    link = np.r_[0.0, found.link_probability[members[1:]]]
    return Family(members, events, parent, link, (added / found.intensity[members]).clip(link, 1), generation)


def family_table(families: list[Family]) -> pd.DataFrame:
    """One row per family, with its first event and the name of that event's place.

    ``from_inside`` is the expected share of its later events whose true parent is a member, and ``links_right`` the
    expected share whose true parent is the very one linked.
    """
    rows = []
    for family in families:
        events = family.events
        row = {"family_id": family.members[0] + 1, "events": len(family)}
        row |= {str(name): value for name, value in events.select(slice(1)).to_frame().iloc[0].items()}
        if events.magnitudes is not None:
            row["largest_magnitude"] = np.fmax.reduce(events.magnitudes)
        row["duration"] = events.t[-1] - events.t[0]
        row["generations"] = family.generation.max()
        row["from_inside"] = family.inside_probability[1:].mean()
        rows.append(row | {"links_right": family.link_probability[1:].mean()})
    if not families:
        return pd.DataFrame()
    x = np.array([family.events.x[0] for family in families])
    y = np.array([family.events.y[0] for family in families])
    return with_place_names(pd.DataFrame(rows), families[0].events, x, y)
