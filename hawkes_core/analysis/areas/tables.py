"""Tables with a row for each area. A last row holds whatever lies in none, so that the rows add up to the total."""

import numpy as np
import pandas as pd

from hawkes_core.arrays import Floats, Ints
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.regions.areas import NO_AREA, NO_AREA_NAME, Areas


def areas_of(events: Catalogue) -> Areas:
    if events.areas is None:
        raise HawkesError("These events have no layer of areas. Read them with one, as in read(file, areas=layer).")
    return events.areas


def zone_table(areas: Areas, columns: dict[str, Floats | Ints]) -> pd.DataFrame:
    """``columns`` are [zone]. The row for the rest of the window is left out where it has nothing to show."""
    table = pd.DataFrame({"area": [*areas.names, NO_AREA_NAME], "size": areas.zone_sizes, **columns})
    if any(values[NO_AREA] > 0 for values in columns.values()):
        return table
    return table.iloc[:-1]


def event_counts(events: Catalogue) -> pd.DataFrame:
    """Each area's size and number of events. It needs no fit."""
    areas = areas_of(events)
    return zone_table(areas, {"events": areas.totals(areas.locate(events.x, events.y)).astype(np.int64)})
