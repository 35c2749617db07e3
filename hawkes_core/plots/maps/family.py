"""A family's links on the map."""

from dataclasses import replace

import numpy as np

from hawkes_core.analysis.declustering.families import Family
from hawkes_core.events import Window
from hawkes_core.plots.families import LIKELY_LINK, leading_members, member_labels
from hawkes_core.plots.maps.action import at_least
from hawkes_core.plots.maps.base import BaseMap, Scene
from hawkes_core.plots.maps.layers import Lines
from hawkes_core.plots.maps.points import points_layer, points_legend

MAP_MEMBERS = 1500
_SMALLEST_VIEW = 1 / 50
"""Of the window's diagonal, so that a tight family still has some surroundings."""


def family_map(base: BaseMap, family: Family) -> Scene:
    """Arcs that bend clockwise from parent to offspring, with the view on the family."""
    shown = leading_members(family, MAP_MEMBERS)
    events = family.events
    places = base.positions(events.x, events.y)
    linked = shown[1:]
    start = places[family.parent[linked], None]
    end = places[linked, None]
    along = np.linspace(0, 1, 9)[:, None]
    arcs = start + along * (end - start) + 0.6 * along * (1 - along) * (end - start)[..., ::-1] * [-1, 1]
    chances = family.link_probability[linked].tolist()
    links = Lines(
        "arcs",
        arcs.round(6).tolist(),
        [[*base.ink, round(25 + 175 * chance)] for chance in chances],
        [1.6 if chance >= LIKELY_LINK else 1.0 for chance in chances],
    )
    labels = member_labels(family)
    tooltips = [labels[member] for member in shown.tolist()]
    dots = points_layer(base, events.select(shown), radius=4 if len(shown) < 100 else 3, tooltips=tooltips)
    founder = points_layer(base, events.select(slice(1)), radius=8, name="founder", rings=True, tooltips=[])
    wide, tall = (f"{float(f'{np.ptp(values):.2g}'):,g}" for values in (events.x, events.y))
    notes = [
        f"The family spans {wide} by {tall} {events.length_unit}. Arcs bend clockwise from parent to offspring, and "
        "are fainter where the link is less sure."
    ]
    if len(shown) < len(family):
        notes.append(f"The map shows {len(shown):,} of the {len(family):,} members.")

    # In a large family, a few stray members do not set the view.
    quantiles = [0.01, 0.99] if len(shown) > 100 else [0, 1]
    corners = np.quantile(np.column_stack([events.x, events.y])[shown], quantiles, axis=0)
    least = _SMALLEST_VIEW * events.window.diagonal
    view = at_least(Window(*corners.ravel().tolist()), least, least)
    legend = points_legend(base.catalogue, rings="First event")
    return replace(base.draw([links, dots, founder], legends=[legend], notes=notes, action=view), opens_on_action=True)
