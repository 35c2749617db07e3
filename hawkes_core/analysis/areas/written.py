"""The tables by area as text, with the same headings and rounding in the app, the command and the report."""

import pandas as pd

from hawkes_core.events import Catalogue
from hawkes_core.text import rounded


def size_unit(events: Catalogue) -> str:
    return "square unit" if events.length_unit == "units" else f"{events.length_unit}²"


def written_events(table: pd.DataFrame, events: Catalogue) -> pd.DataFrame:
    """For a table from ``by_area``."""
    columns = {
        "Area": table["area"],
        f"Size ({size_unit(events)})": table["size"].map(rounded),
        "Events": table["events"].map("{:,}".format),
    }
    for part in ("background", "triggered", "prompt", "slow"):
        columns[part.capitalize()] = table[part].map("{:,.1f}".format)
    return pd.DataFrame(columns)
