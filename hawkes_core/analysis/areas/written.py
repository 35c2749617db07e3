"""The tables by area as text, with the same headings and rounding in the app, the command and the report."""

import pandas as pd

from hawkes_core.analysis.areas.density import densest_first, size_unit
from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.events import Catalogue
from hawkes_core.text import rounded

PARTS = ("background", "triggered", "prompt", "slow")


def density_heading(events: Catalogue) -> str:
    return f"Per {size_unit(events)}"


def written_densities(ranked: pd.DataFrame) -> list[str]:
    """For a table from ``densest_first``."""
    return ["" if pd.isna(density) else rounded(density) for density in ranked["density"]]


def written_events(table: pd.DataFrame, events: Catalogue) -> pd.DataFrame:
    """For a table from ``by_area``. The densest areas come first."""
    ranked = densest_first(table, areas_of(events), "events")
    columns = {
        "Area": ranked["area"],
        density_heading(events): written_densities(ranked),
        "Events": ranked["events"].map("{:,}".format),
        f"Size ({size_unit(events)})": ranked["size"].map(rounded),
    }
    for part in PARTS:
        columns[part.capitalize()] = ranked[part].map("{:,.1f}".format)
    return pd.DataFrame(columns)
