"""Areas are ranked by their events per unit of size, since a count alone would make large areas look busy.

The sentences, the tables and the maps all take their order from here. Tables have a row for each area, in the layer's
order, and perhaps a last one for what lies in none.
"""

import numpy as np
import pandas as pd

from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.arrays import Floats, Ints
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import Areas
from hawkes_core.text import listed, rounded

NAMED_AREAS = 3
"""So many of the densest are named in a sentence, and numbered on a map."""


def size_unit(events: Catalogue) -> str:
    return "square unit" if events.length_unit == "units" else f"{events.length_unit}²"


def densities(counts: pd.Series, areas: Areas) -> Floats:
    """[area]: a column of a table by area, over each area's size."""
    return counts.to_numpy(float)[: len(areas)] / areas.sizes


def by_density(counts: pd.Series, areas: Areas) -> Ints:
    """The areas' numbers, the densest first."""
    return np.argsort(-densities(counts, areas), kind="stable")


def with_most(counts: pd.Series, areas: Areas) -> int:
    """The number of the area with the highest count, whatever its size."""
    return int(counts.to_numpy()[: len(areas)].argmax())


def densest_first(table: pd.DataFrame, areas: Areas, column: str) -> pd.DataFrame:
    """With the column's ``density`` added. The row for the rest of the window stays last, and has no density."""
    order = by_density(table[column], areas)
    named = table.iloc[order].assign(density=densities(table[column], areas)[order])
    return pd.concat([named, table.iloc[len(areas) :]])


def about_density(counts: pd.Series, events: Catalogue, what: str) -> list[str]:
    """Which areas are densest in ``what``, such as 'Events'. It says nothing where all are empty."""
    areas = areas_of(events)
    density = densities(counts, areas)
    ranked = [number for number in by_density(counts, areas)[:NAMED_AREAS].tolist() if density[number] > 0]
    if not ranked:
        return []
    first, *others = ranked
    average = float(np.average(density, weights=areas.sizes))
    sentences = [
        f"{what} are densest in {areas.names[first]}: {rounded(density[first])} per {size_unit(events)}, "
        f"which is {rounded(density[first] / average)} times the average over the areas."
    ]
    if others:
        runners_up = listed(f"{areas.names[number]} ({rounded(density[number])})" for number in others)
        sentences.append(f"Next {'come' if len(others) > 1 else 'comes'} {runners_up}.")
    return sentences
