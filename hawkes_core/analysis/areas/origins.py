"""Each area's events, shared between the background and triggering."""

import numpy as np
import pandas as pd

from hawkes_core.analysis.areas.density import about_density, with_most
from hawkes_core.analysis.areas.tables import areas_of, zone_table
from hawkes_core.analysis.declustering.origins import decluster
from hawkes_core.arrays import Floats, Ints
from hawkes_core.estimators import FitResult
from hawkes_core.events import Catalogue
from hawkes_core.text import counted, percent

ABOUT_PARTS = (
    "Each event is shared between background and triggered by its probabilities under the fit. The triggered part is "
    "prompt offspring plus slow swells, and counts where the offspring fell, wherever its parent was."
)


def by_area(result: FitResult, within: float | None = None) -> pd.DataFrame:
    """Count the events in each area, and share them between the background and triggering.

    Parameters
    ----------
    result
        A fit of events that were read with a layer of areas.
    within
        The time limit of prompt triggering, as for ``shares``.

    Returns
    -------
    DataFrame
        Each ``area`` with its ``size``, its ``events`` over the whole period, and how many of them are ``background``
        and ``triggered``. The triggered ones are ``prompt`` or ``slow``. A last row has any events in no area.
    """
    events = result.catalogue
    areas = areas_of(events)
    origins = decluster(result, within=within)
    numbers = areas.locate(events.x, events.y)
    columns: dict[str, Floats | Ints] = {
        "events": areas.totals(numbers).astype(np.int64),
        "background": areas.totals(numbers, origins.background_probability),
        "triggered": areas.totals(numbers, 1 - origins.background_probability),
        "prompt": areas.totals(numbers, origins.prompt_probability),
        "slow": areas.totals(numbers, origins.slow_probability),
    }
    return zone_table(areas, columns)


def about_events(table: pd.DataFrame, events: Catalogue) -> list[str]:
    """The findings in a table from :func:`by_area`, or in one of the counts alone. The first is the headline."""
    areas = areas_of(events)
    busiest = table.iloc[with_most(table["events"], areas)]
    most = (
        f"Of the {counted(len(areas), 'area')}, {busiest['area']} has the most events: {busiest['events']:,} of "
        f"{int(table['events'].sum()):,}"
    )
    if "triggered" in table and table["triggered"].any():  # a model without triggering has nothing to say on it
        most += f", with {percent(busiest['prompt'] / max(busiest['events'], 1))} of them promptly triggered"
    sentences = [*about_density(table["events"], events, "Events"), f"{most}."]
    if elsewhere := int(table["events"].iloc[len(areas) :].sum()):
        sentences.append(f"Outside every area: {counted(elsewhere, 'event')}.")
    return sentences
