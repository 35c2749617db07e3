"""A forecast in the two text formats that pyCSEP reads: rates on a grid, and simulated catalogues."""

import math

import numpy as np
import pandas as pd

from hawkes_core.analysis.forecast.catalogues import simulated_catalogues
from hawkes_core.analysis.forecast.prediction import Forecast
from hawkes_core.arrays import Bools, Floats
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.completeness import BIN
from hawkes_core.simulation.magnitudes import are_earthquake_magnitudes
from hawkes_core.text import round_near

GRIDDED = "csep_gridded.dat"
CATALOGUES = "csep_catalogues.csv"

_USUAL_CELL = 0.1
"""In degrees, as in CSEP's own experiments."""
_KM_PER_DEGREE = 111.0
_MOST_CELLS = 40_000
_DEPTHS = (0, 1000)
"""In km. The model has no depths, so one layer holds them all."""
_MARGIN = 1e-3
"""In cells. The window is widened by this much, so that an event on its very edge has a cell, and a rate above 0."""
_LEAST_RATE = 1e-30
"""pyCSEP takes the logarithm of each rate."""


def why_no_csep(events: Catalogue) -> str | None:
    """None where these events' forecasts can be written."""
    if events.projection is None or events.origin is None or not are_earthquake_magnitudes(events.magnitudes):
        return (
            "pyCSEP's formats need dates, longitudes, latitudes and earthquake magnitudes, and these events lack some."
        )
    if events.projection.west + events.projection.degrees_wide > 180:
        return "pyCSEP's grids cannot cross the 180th meridian. Choose a box on one side of it."
    return None


def gridded_bytes(forecast: Forecast) -> bytes:
    """Lines of ``lon0 lon1 lat0 lat1 z0 z1 mag0 mag1 rate flag``, for the whole horizon. Magnitude varies fastest."""
    _check(forecast)
    law = forecast.law
    assert law is not None and forecast.runs.above is not None
    above = forecast.runs.above[0]
    in_bin = above - np.r_[above[1:], 0.0]
    longitudes, latitudes, cell_shares, in_window = _on_square_cells(forecast)
    bins = [f"{low:.1f} {low + BIN:.1f}" for low in law.thresholds]
    lines = []
    for column, row in np.argwhere(in_window):
        corners = (longitudes[column], longitudes[column + 1], latitudes[row], latitudes[row + 1], *_DEPTHS)
        cell = " ".join(f"{value:.10g}" for value in corners)
        rates = np.maximum(cell_shares[column, row] * in_bin, _LEAST_RATE).tolist()
        lines += [f"{cell} {magnitudes} {rate:.5e} 1\n" for magnitudes, rate in zip(bins, rates, strict=True)]
    return "".join(lines).encode()


def catalogues_bytes(forecast: Forecast) -> bytes:
    """One row for each simulated event. A catalogue without events has one row that holds only its number."""
    _check(forecast)
    events, n_runs = simulated_catalogues(forecast)
    law = forecast.law
    assert law is not None
    table = pd.DataFrame(
        {
            "lon": events["longitude"].round(6),
            "lat": events["latitude"].round(6),
            "mag": events["magnitude"].fillna(law.thresholds[0]),
            "time_string": np.datetime_as_string(events["time"].to_numpy(), "us"),
            "depth": "0",
            "catalog_id": events["run"],
            "event_id": events.groupby("run").cumcount().astype(str),
        }
    )
    empty = pd.DataFrame({"catalog_id": np.setdiff1d(np.arange(n_runs), events["run"])})
    table = pd.concat([table, empty]).sort_values("catalog_id", kind="stable")
    return table.to_csv(index=False, lineterminator="\n").encode()


def _check(forecast: Forecast) -> None:
    if reason := why_no_csep(forecast.basis.events.before(forecast.start)):
        raise HawkesError(reason)


def _on_square_cells(forecast: Forecast) -> tuple[Floats, Floats, Floats, Bools]:
    """Equal squares in degrees: their edges, their shares [column, row] of the events, and which are in the window.

    pyCSEP needs such cells. Each of the forecast's equal-area cells is divided among those that it overlaps.
    """
    grid = forecast.grid
    projection = grid.projection
    assert projection is not None
    x_edges, y_edges = grid.window.cell_edges(grid.shape)
    own_longitudes = projection.inverse(x_edges, np.full(len(x_edges), y_edges[0]), wrap=False)[0]
    own_latitudes = projection.inverse(np.full(len(y_edges), x_edges[0]), y_edges)[1]
    side = min(_USUAL_CELL, round_near(min(grid.cell_sides) / _KM_PER_DEGREE))
    if (square_degrees := np.ptp(own_longitudes) * np.ptp(own_latitudes)) > _MOST_CELLS * side**2:
        side = round_near(math.sqrt(square_degrees / _MOST_CELLS))
    longitudes, by_column = _overlaps(own_longitudes, side)
    latitudes, by_row = _overlaps(own_latitudes, side)
    expected = by_column.T @ forecast.runs.expected[-1].reshape(grid.shape).T @ by_row
    in_window = by_column.T @ grid.cell_areas.reshape(grid.shape).T @ by_row > 0
    return longitudes, latitudes, expected / expected.sum(), in_window


def _overlaps(own_edges: Floats, side: float) -> tuple[Floats, Floats]:
    """Multiples of ``side`` that cover the edges, and each own cell's share [own cell, new cell] in each new one."""
    own_edges = np.r_[own_edges[0] - _MARGIN * side, own_edges[1:-1], own_edges[-1] + _MARGIN * side]
    edges = (side * np.arange(math.floor(own_edges[0] / side), math.ceil(own_edges[-1] / side) + 1)).round(9)
    share_below = ((edges - own_edges[:-1, None]) / np.diff(own_edges)[:, None]).clip(0, 1)
    return edges, np.diff(share_below, axis=1)
