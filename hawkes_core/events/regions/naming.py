"""What a place is called. Every table of hot spots, peaks or families names its places here."""

import pandas as pd

from hawkes_core.arrays import Floats
from hawkes_core.events.catalogue import Catalogue
from hawkes_core.events.regions.areas import NO_AREA
from hawkes_core.events.regions.towns import by_nearest_town

PLACE_COLUMN = "place"


def place_names(events: Catalogue, x: Floats, y: Floats) -> list[str]:
    """Each point's area, or else its nearest town, or else empty text. Points are in the coordinates of the events."""
    names = _area_names(events, x, y)
    if events.projection is None or len(names) == 0:
        return names
    lon, lat = events.projection.inverse(x, y)
    return [name or by_nearest_town(lon[point], lat[point]) for point, name in enumerate(names)]


def _area_names(events: Catalogue, x: Floats, y: Floats) -> list[str]:
    areas = events.areas
    if areas is None:
        return [""] * len(x)
    # The centre of a cell that the region's outline cuts may lie outside it.
    numbers = areas.locate(*events.window.clip(x, y))
    return ["" if number == NO_AREA else areas.names[number] for number in numbers.tolist()]


def with_place_names(table: pd.DataFrame, events: Catalogue, x: Floats, y: Floats) -> pd.DataFrame:
    """The table, which has a row for each point, with a last column of names. Without any name it stays as it is."""
    names = place_names(events, x, y)
    return table.assign(**{PLACE_COLUMN: names}) if any(names) else table
