"""One place through time: the mean intensity in a small square, split into background and triggered."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.subplots import make_subplots

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue, Region, Window
from hawkes_core.events.regions.boundary import only_polygons
from hawkes_core.events.regions.naming import place_names
from hawkes_core.events.regions.region import GEOS_LOCK
from hawkes_core.model import HawkesModel, Intensity
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.intensity import unit
from hawkes_core.plots.maps.layers import Layer, Lines, Marks
from hawkes_core.plots.maps.painter import as_one_type, shown_types
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import BLUE, NEUTRAL, ORANGE, rgb, styled

_COVARIATE_SHAPE = (16, 16)
"""The points of a square at which the covariates' map is read."""
_MOST_DECADES = 7
"""On the chart's axis. A model with no background here would otherwise stretch it without end."""


@dataclass(frozen=True, eq=False)
class Place:
    """A square in the coordinates of the events. A point would hit or miss a narrow kernel by chance."""

    catalogue: Catalogue
    x: float
    y: float
    side: float

    @cached_property
    def window(self) -> Window:
        """The part of the square that lies in the catalogue's window."""
        whole = self.catalogue.window
        reach = np.array([-self.side, self.side]) / 2
        x, y = whole.frame.clip(self.x + reach, self.y + reach)
        square = Window(float(x[0]), float(y[0]), float(x[1]), float(y[1]))
        if not isinstance(whole, Region):
            return square
        with GEOS_LOCK:
            box = shapely.box(*square.bounds)
            return square if whole.polygons.covers(box) else Region.of(only_polygons(whole.polygons & box))

    @cached_property
    def name(self) -> str:
        """Its area or nearest town, or else its coordinates."""
        projection = self.catalogue.projection
        name = place_names(self.catalogue, np.array([self.x]), np.array([self.y]))[0]
        if projection is None:
            return name or f"x = {self.x:.6g}, y = {self.y:.6g}"
        lon, lat = projection.inverse([self.x], [self.y])
        return name or f"Longitude {lon[0]:.3f}, latitude {lat[0]:.3f}"

    def layers(self, base: BaseMap) -> list[Layer]:
        rings = [base.positions(*ring.T).tolist() for ring in self.window.rings()]
        return [
            Lines("square", rings, [[*base.ink, 255]] * len(rings), [1.5] * len(rings)),
            Marks("place", base.positions([self.x], [self.y]).tolist(), [self.name]),
        ]

    def count_events(self, type_index: int | None) -> int:
        events = self.catalogue
        shown = shown_types(events, type_index)[events.types] > 0
        return int(np.count_nonzero(self.window.contains(events.x[shown], events.y[shown])))

    def expected_counts(self, model: HawkesModel, type_index: int | None, edges: Floats) -> Intensity:
        """[interval]: the model's compensator with this square as the window."""
        events = self.catalogue
        background = model.background
        share = self.window.area / events.window.area
        if background.covariate_map is not None:
            areas = self.window.cell_areas(_COVARIATE_SHAPE).ravel()
            centres = self.window.cell_points(np.arange(len(areas)), _COVARIATE_SHAPE)
            share *= float(np.average(background.covariate_map.at(*centres), weights=areas))
        here = replace(background, window=self.window, uniform=background.uniform * share, covariate_map=None)
        steady = model.time_factor(events).integral(edges) @ (here.rates * shown_types(events, type_index))
        if model.triggering is None:
            return Intensity(steady, np.zeros_like(steady))
        triggered = as_one_type(model.triggering, type_index).expected_counts(events.causes(), self.window, edges)
        return Intensity(steady, triggered[:, 0])


def history_table(place: Place, edges: Floats, counts: Mapping[str, Intensity]) -> pd.DataFrame:
    """Each model's mean intensities in each interval, from its :meth:`Place.expected_counts`."""
    times = place.catalogue.clock_times(edges)
    exposure = np.diff(edges) * place.window.area
    tables = [
        pd.DataFrame({"method": label, "start": times[:-1], "end": times[1:]}).assign(
            total=parts.total / exposure, background=parts.background / exposure, triggered=parts.triggered / exposure
        )
        for label, parts in counts.items()
    ]
    return pd.concat(tables, ignore_index=True)


def history_chart(place: Place, table: pd.DataFrame, now: float | None) -> go.Figure:
    """A row for each model of :func:`history_table`. The triggered part is stacked on the background."""
    labels = list(dict.fromkeys(table["method"]))
    titles = [plotly_text(label) for label in labels] if len(labels) > 1 else None
    figure = make_subplots(len(labels), shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.1)
    for row, label in enumerate(labels, start=1):
        own = table[table["method"] == label]
        for name, height, part, colour, fill in (
            ("Background", "background", "background", BLUE, "tozeroy"),
            ("Triggered", "total", "triggered", ORANGE, "tonexty"),
        ):
            # The last value is repeated, so that the last step has its width.
            steps = go.Scatter(
                x=np.r_[own["start"].to_numpy(), own["end"].to_numpy()[-1:]],
                y=np.r_[own[height], own[height].iloc[-1]],
                customdata=np.r_[own[part], own[part].iloc[-1]],
                name=name,
                legendgroup=name,
                showlegend=row == 1,
                mode="lines",
                line={"color": colour, "width": 1, "shape": "hv"},
                fill=fill,
                fillcolor="rgba({},{},{},0.5)".format(*rgb(colour)),
                hovertemplate="%{customdata:.3g}",
            )
            figure.add_trace(steps, row=row, col=1)
    if now is not None:
        moment = place.catalogue.clock_times(now).item()
        dotted = {"color": NEUTRAL, "dash": "dot", "width": 1}
        figure.add_shape(type="line", x0=moment, x1=moment, y0=0, y1=1, yref="paper", line=dotted)

    highest = np.log10(max(table["total"].max(), 1e-300))
    lowest = max(np.log10(max(table["background"].min(), 1e-300)), highest - _MOST_DECADES)
    figure.update_yaxes(type="log", range=[lowest - 0.5, highest + 0.2], exponentformat="power", nticks=6)
    title = f"{unit(place.catalogue).capitalize()} (log scale)"
    figure.update_yaxes(title=plotly_text(title), row=len(labels) // 2 + 1)
    if place.catalogue.origin is None:
        figure.update_xaxes(title="Time (time units)", row=len(labels))
    return styled(figure, 280 + 60 * len(labels), hovermode="x unified", margin_t=55 if titles else 30)
