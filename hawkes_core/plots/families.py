"""Declustering as pictures: the events' probabilities, and a family as a tree."""

import numpy as np
import plotly.graph_objects as go

from hawkes_core.analysis.declustering.families import Family
from hawkes_core.analysis.declustering.origins import Declustering
from hawkes_core.arrays import Ints
from hawkes_core.events import Catalogue
from hawkes_core.plots.maps.points import event_labels
from hawkes_core.plots.scales import log_ticks
from hawkes_core.plots.text import plotly_text
from hawkes_core.plots.theme import NEUTRAL, styled, type_colours, type_groups

TREE_MEMBERS = 150
LIKELY_LINK = 0.5


def probability_chart(found: Declustering) -> go.Figure:
    """Two peaks at the ends mean that events are easy to tell apart."""
    events = found.catalogue
    edges = np.linspace(0, 1, 21)
    figure = go.Figure()
    for group in type_groups(events):
        figure.add_bar(
            x=edges[:-1],
            y=np.histogram(found.prompt_probability[np.isin(events.types, group.members)], edges)[0],
            offset=0,
            width=0.048,
            name=plotly_text(group.name, 30),
            marker={"color": group.colour, "line_width": 0},
        )
    xaxis = {"title": "Probability of being a prompt offspring", "tickformat": ".0%", "range": [0, 1]}
    return styled(figure, 280, barmode="stack", xaxis=xaxis, yaxis_title="Events", legend_traceorder="normal")


def running_count_chart(found: Declustering) -> go.Figure:
    """The gaps between the lines are the prompt offspring and the slow swells."""
    events = found.catalogue
    figure = go.Figure()
    at = np.unique(np.linspace(0, len(events) - 1, 1500).astype(int))
    for name, counts, dash in (
        ("All events", at + 1, "solid"),
        ("Background and slow swells", (1 - found.prompt_probability).cumsum()[at].round(1), "dot"),
        ("Background", found.background_probability.cumsum()[at].round(1), "dash"),
    ):
        line = {"color": NEUTRAL, "dash": dash, "shape": "hv" if dash == "solid" else "linear"}
        figure.add_scatter(x=events.clock_times(events.t[at]), y=counts, name=name, mode="lines", line=line)
    title = "Time (time units)" if events.origin is None else None
    return styled(figure, 280, xaxis_title=title, yaxis_title="Events so far", hovermode="x unified")


def leading_members(family: Family, most: int) -> Ints:
    """The largest members, or without magnitudes those with most descendants, each with all its ancestors."""
    sizes = family.events.magnitudes
    rank = np.ones(len(family)) if sizes is None else np.nan_to_num(sizes, nan=-np.inf)
    for member in range(len(family) - 1, 0, -1):
        parent = family.parent[member]
        rank[parent] = rank[parent] + rank[member] if sizes is None else max(rank[parent], rank[member])
    return np.sort(np.argsort(-rank, kind="stable")[:most])


def family_tree(family: Family, whole: Catalogue, height: int = 420) -> go.Figure:
    """Time runs to the right, and each member has a row below its parent."""
    shown = leading_members(family, TREE_MEMBERS)
    events = family.events
    children: dict[int, list[int]] = {}
    for member in shown[1:].tolist():
        children.setdefault(int(family.parent[member]), []).append(member)
    row = np.zeros(len(family))
    waiting = [0]
    drawn = 0
    while waiting:
        member = waiting.pop()
        row[member] = drawn
        drawn = drawn + 1
        waiting += children.get(member, [])  # the latest child comes first, so that no links cross
    delay = events.t - events.t[0]
    calendar = events.origin is not None
    first = delay[shown[1:]].min()
    last = delay[shown].max()
    delay[0] = first / max(2, (last / first) ** 0.2)

    figure = go.Figure()
    for likely, name in ((True, "Link at least 50% sure"), (False, "Less sure")):
        linked = shown[1:][(family.link_probability[shown[1:]] >= LIKELY_LINK) == likely]
        parent = family.parent[linked]
        gap = np.full(len(linked), np.nan)
        figure.add_scatter(
            x=np.column_stack([delay[parent], delay[linked], gap]).ravel(),
            name=name,
            hoverinfo="skip",
            y=np.column_stack([row[parent], row[linked], gap]).ravel(),
            mode="lines",
            line={"color": NEUTRAL, "width": 1.4 if likely else 0.8, "dash": "solid" if likely else "dot"},
        )
    labels = member_labels(family)
    sizes = np.zeros(len(family))
    if events.magnitudes is not None and not np.isnan(events.magnitudes).all():
        sizes = np.nan_to_num(events.magnitudes - np.nanmin(events.magnitudes)).clip(0, 4)
    figure.add_scatter(
        x=delay[shown],
        y=row[shown],
        mode="markers",
        showlegend=False,
        hoverinfo="text",
        hovertext=[plotly_text(labels[member]).replace("\n", "<br>") for member in shown],
        marker={
            "color": np.array(type_colours(whole))[events.types[shown]].tolist(),
            "opacity": 1,
            "line_width": 0,
            "size": (9 if len(shown) < 50 else 5) + 3.5 * sizes[shown],
        },
    )
    values, texts = log_ticks(first, last, days=calendar)
    xaxis = {
        "title": f"Time since the first event ({'' if calendar else 'time units, '}log scale)",
        "type": "log",
        "tickvals": [delay[0], *values],
        "ticktext": ["first", *texts],
        "showgrid": True,
    }
    return styled(figure, height, xaxis=xaxis, yaxis={"visible": False, "autorange": "reversed"})


def member_labels(family: Family) -> list[str]:
    labels = [
        f"{label}\nEvent {index + 1}" for label, index in zip(event_labels(family.events), family.members, strict=True)
    ]
    for member in range(1, len(family)):
        parent = family.members[family.parent[member]] + 1
        chance = family.link_probability[member]
        labels[member] += f"\nParent: event {parent}, {min(chance, 0.99):.0%} sure"
    return labels
