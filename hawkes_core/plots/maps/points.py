"""Events as points with tooltips, and their legend."""

import math

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.layers import Dots
from hawkes_core.plots.maps.legends import Entry, Key
from hawkes_core.plots.theme import rgb, type_colours, type_groups

MOST_POINTS = 5000
MOST_BUFFER_POINTS = 2000
BUFFER_NOTE = "Grey dots are events in the buffer. They can trigger others, but are not scored."
_RING_COLOUR = "#00A9BD"
"""Unlike any type's colour, and any on a colour scale."""


def thin(events: Catalogue, most: int = MOST_POINTS) -> tuple[Catalogue, tuple[str, ...]]:
    """At most ``most`` events, the same ones every time, and a note if any are left out."""
    if len(events) <= most:
        return events, ()
    priority = np.random.default_rng(0).random(len(events))
    kept = "a random"
    if events.magnitudes is not None:
        largest = np.argpartition(np.nan_to_num(-events.magnitudes, nan=np.inf), most // 10)[: most // 10]
        priority[largest] = -1.0
        kept = f"the {len(largest):,} largest and others at random,"
    keep = np.zeros(len(events), dtype=bool)
    keep[np.argpartition(priority, most)[:most]] = True
    return events.select(keep), (f"The map shows {kept} {most:,} of {len(events):,} events. Fits use them all.",)


def time_labels(events: Catalogue, t: Floats) -> list[str]:
    if events.origin is None:
        decimals = max(5 - math.floor(math.log10(events.end - events.start or 1.0)), 0)
        return [f"t = {value:,.{decimals}f}" for value in t]
    return [text.replace("T", " ") for text in np.datetime_as_string(events.clock_times(t), "s").tolist()]


def event_labels(events: Catalogue) -> list[str]:
    """Plain text. Each starts with its time, because deck.gl would evaluate a user's name that starts with @@."""
    labels = [
        f"{when}\n{events.type_names[kind]}"
        for when, kind in zip(time_labels(events, events.t), events.types.tolist(), strict=True)
    ]
    if events.magnitudes is None:
        return labels
    sizes = events.magnitudes.tolist()
    return [text if math.isnan(m) else f"{text}\nMagnitude {m:.3g}" for text, m in zip(labels, sizes, strict=True)]


def _radii(events: Catalogue, whole: Catalogue, radius: float) -> Floats:
    """Sized by magnitude, on a scale that the whole catalogue sets."""
    if events.magnitudes is None or whole.magnitudes is None or len(events) == 0:
        return np.full(len(events), radius)
    low = np.nanmin(whole.magnitudes)
    high = np.nanmax(whole.magnitudes)
    return radius * 0.8 + 6 * np.nan_to_num((events.magnitudes - low) / ((high - low) or 1.0)) ** 2


def points_layer(
    base: BaseMap,
    events: Catalogue,
    *,
    radius: float | None = None,
    name: str = "events",
    rings: bool = False,
    tooltips: list[str] | None = None,
    on_top: int | None = None,
) -> Dots:
    """:func:`thin` the events first. Larger events go on top, and then those of the type ``on_top``.

    ``rings`` are hollow.
    """
    radius = radius or float(np.interp(len(events), [300, 3000], [3.2, 2.2]))
    radii = _radii(events, base.catalogue, radius)
    order = np.lexsort([events.types == on_top, radii])
    tooltips = event_labels(events) if tooltips is None else tooltips
    palette = [[*rgb(_RING_COLOUR), 255] if rings else [*rgb(colour), 215] for colour in type_colours(base.catalogue)]
    return Dots(
        name,
        positions=base.positions(events.x, events.y)[order].tolist(),
        radii=radii[order].round(1).tolist(),
        palette=palette,
        colours=events.types[order].tolist(),
        tooltips=[tooltips[event] for event in order.tolist()] if tooltips else [],
        hollow=rings,
    )


def buffer_layer(base: BaseMap, outside: Catalogue) -> Dots:
    """The events in a region's buffer, small and grey."""
    shown, _ = thin(outside, MOST_BUFFER_POINTS)
    positions = base.positions(shown.x, shown.y).tolist()
    return Dots("buffer", positions, [1.8] * len(shown), [[*base.ink, 80]], [0] * len(shown), [])


def points_legend(events: Catalogue, title: str = "", rings: str = "") -> Key:
    """``events`` is the whole catalogue, which decides the colours."""
    entries = [Entry(group.name, group.colour) for group in type_groups(events)]
    if rings:
        entries.append(Entry(rings, _RING_COLOUR, hollow=True))
    if events.magnitudes is not None:
        entries.append(Entry("Size shows magnitude"))
    return Key(title, entries)
