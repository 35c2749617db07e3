"""A forecast's tables as text, with the same headings and rounding in the app, the command and the report."""

import pandas as pd

from hawkes_core.analysis.areas.density import densest_first
from hawkes_core.analysis.areas.tables import areas_of
from hawkes_core.analysis.areas.written import density_heading, written_densities
from hawkes_core.analysis.forecast.findings import chance
from hawkes_core.analysis.forecast.magnitude_chances import Chances
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.analysis.forecast.runs import Continuations
from hawkes_core.events.regions.naming import PLACE_COLUMN
from hawkes_core.text import rounded


def written_means(values: pd.Series, *, at_least: bool) -> list[str]:
    """Mean counts as text. With ``at_least``, capped runs have made them too low."""
    return [f"≥ {rounded(value)}" if at_least else rounded(value) for value in values]


def written_spans(low: pd.Series, high: pd.Series, *, bounds: bool) -> list[str]:
    """Intervals as text. With ``bounds``, capped runs have left the upper end unknown."""
    return [f"{a:,} or more" if bounds else f"{a:,} to {b:,}" for a, b in zip(low, high, strict=True)]


def written_counts(table: pd.DataFrame, runs: Continuations) -> pd.DataFrame:
    """A table of counts by type or by area, as text."""
    written = pd.DataFrame(
        {
            table.columns[0].capitalize(): table.iloc[:, 0],
            "Mean": written_means(table["mean"], at_least=runs.capped_share > 0),
            "95%": written_spans(table["low"], table["high"], bounds=runs.open_ended),
            "Any": table["probability"].map(chance),
        }
    )
    return written.assign(Actual=table["observed"]) if "observed" in table else written


def written_hot_spots(spots: pd.DataFrame) -> pd.DataFrame:
    """A table from ``forecast.hot_spots`` as text."""
    written = pd.DataFrame({"Rank": spots["rank"].map(str)})
    if PLACE_COLUMN in spots:
        written["Place"] = spots[PLACE_COLUMN]
    coordinate = "{:.4f}" if "longitude" in spots else "{:.6g}"
    for name in spots.columns[1:3]:
        written[name.capitalize()] = spots[name].map(coordinate.format)
    written["Chance"] = spots["probability"].map(chance)
    written["Events"] = spots["expected"].map(rounded)
    written["Times average"] = spots["times_average"].map(rounded)
    return written


def written_types(forecast: Forecast) -> pd.DataFrame:
    """The counts by type as text. A single type needs no row beside the total."""
    written = written_counts(forecast.summary(), forecast.runs)
    return written.iloc[1:] if forecast.basis.events.n_types == 1 else written


def written_chances(outlook: Chances) -> pd.DataFrame:
    written = outlook.probabilities().map(chance).rename(columns="Next {}".format)
    written.insert(0, "Magnitude", [f"{magnitude} or more" for magnitude in written.index])
    return written


def written_areas(forecast: Forecast, table: pd.DataFrame) -> pd.DataFrame:
    """A table from ``forecast.by_area`` as text. The densest areas come first."""
    events = forecast.basis.events
    ranked = densest_first(table, areas_of(events), "mean")
    written = written_counts(ranked, forecast.runs)
    written.insert(1, density_heading(events), written_densities(ranked))
    return written
