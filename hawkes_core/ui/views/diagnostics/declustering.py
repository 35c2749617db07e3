"""The Declustering tab: the events' origins, the largest families, and the thinned catalogue."""

from typing import Literal

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.analysis.declustering import wording
from hawkes_core.analysis.declustering.families import Family, family_table, largest_families
from hawkes_core.analysis.declustering.origins import Declustering, decluster
from hawkes_core.events.regions.naming import PLACE_COLUMN
from hawkes_core.plots.families import TREE_MEMBERS, family_tree, probability_chart, running_count_chart
from hawkes_core.plots.maps.base import BaseMap
from hawkes_core.plots.maps.family import family_map
from hawkes_core.plots.maps.points import time_labels
from hawkes_core.text import describe_duration, expected_count
from hawkes_core.ui.components import evidence_job, map_view, widgets
from hawkes_core.ui.components.job_result import answer
from hawkes_core.ui.state.jobs import Job
from hawkes_core.ui.state.model_choices import Choice
from hawkes_core.ui.state.workspace import Workspace

_RULES: dict[str, Literal["random", "likely"]] = {
    "At random, with its chance of not being an offspring": "random",
    "If it is probably not an offspring": "likely",
}
_ABOUT_FAMILIES = (
    "An event is linked to its most likely parent when that one is likelier than the background, together with any "
    "slow swells that do not count as offspring. In a dense sequence the family can be sure while most links are not."
)


def show(workspace: Workspace, choice: Choice, label: str, seed: int) -> None:
    if choice.model.triggering is None:
        st.info(
            "This model has no triggering, so it takes every event as background. Choose another under Method.",
            icon=":material/info:",
        )
        st.page_link("pages/fit.py", label="Fit more methods", icon=":material/play_circle:")
        return
    events = workspace.catalogue
    within = None if choice.fit is None else evidence_job.chosen_limit(workspace, {label: choice.fit})
    overview = st.container()
    st.subheader("Largest families", anchor=False, help=_ABOUT_FAMILIES)
    slow_as_offspring = st.toggle(
        "Count slow swells as offspring",
        key="declustering-slow",
        persist_state="session",
        help=wording.ABOUT_SLOW_AS_OFFSPRING,
    )

    def work(job: Job[tuple[Declustering, list[Family]]]) -> tuple[Declustering, list[Family]]:
        source = choice.fit or choice.model
        origins = decluster(source, events, within=within, slow_as_offspring=slow_as_offspring, progress=job.report)
        job.report(0.9, "gathering families")
        return origins, largest_families(origins)

    with overview:
        key = (choice.model, within, slow_as_offspring)
        done = answer(workspace, "diagnostics-declustering", key, "Declustering", work)
        if done is None:
            return
        origins, families = done
        _overview(origins)
        _counts(origins)
    if families:
        _families(origins, families, label)
    else:
        st.caption("No event is more likely the offspring of one parent than of none, so there are no families.")
    _downloads(origins, label, seed)


def _overview(origins: Declustering) -> None:
    chance = origins.prompt_probability
    st.markdown(
        f"**{wording.headline(origins)}** {np.mean(chance >= 0.9):.0%} are clearly prompt offspring and "
        f"{np.mean(chance <= 0.1):.0%} clearly not (90% sure or more).",
        help=" ".join(wording.notes(origins)),
    )
    if caution := wording.caution(origins):
        st.warning(caution, icon=":material/warning:")
    left, right = st.columns(2, gap="medium")
    with left:
        widgets.chart(
            probability_chart(origins), "declustering-chances", "How likely each event is to be a prompt offspring"
        )
    with right:
        widgets.chart(
            running_count_chart(origins), "declustering-running", "Running count of all and background events"
        )


def _counts(origins: Declustering) -> None:
    titles = {"events": "Events", "background": "Background", "prompt": "Prompt offspring", "slow": "Slow swells"}
    config = {name: st.column_config.NumberColumn(title, format="%,.0f") for name, title in titles.items()}
    st.dataframe(origins.by_type(), hide_index=True, column_config=config | {"type": "Type"})


def _families(origins: Declustering, families: list[Family], label: str) -> None:
    events = origins.catalogue
    table = family_table(families)

    def describe(rank: int) -> str:
        members = families[rank].events
        text = f"{rank + 1}. {len(members):,} events from {time_labels(events, members.t[:1])[0]}"
        place = table[PLACE_COLUMN].iloc[rank] if PLACE_COLUMN in table else ""
        return f"{text}, {place}" if place else text

    key = f"declustering-family-{events.fingerprint}-{label}-{origins.slow_as_offspring}-{len(families)}"
    family = families[
        st.selectbox("Family", range(len(families)), format_func=describe, key=key, persist_state="session", width=560)
    ]
    later = len(family) - 1
    lasted = describe_duration(float(np.ptp(family.events.t)), events.origin is not None)
    st.markdown(
        f"**{len(family):,} events over {lasted}.** Of the {later:,} after the first, about "
        f"{expected_count(family.inside_probability.sum())} should have their true parent in this family, and about "
        f"{expected_count(family.link_probability.sum())} the very parent drawn."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        widgets.chart(family_tree(family, events), "declustering-tree", "The family as a tree")
        if len(family) > TREE_MEMBERS:
            which = "have most descendants" if events.magnitudes is None else "are largest, or lead to one that is"
            st.caption(f"The tree shows the {TREE_MEMBERS} members that {which}.")
    with right:
        drawn = family_map(BaseMap(events, map_view.dark()), family)
        map_view.show(drawn, f"declustering-map-{family.members[0]}-{len(family)}", "The family's links on the map")
    _table(origins, table)


def _table(origins: Declustering, table: pd.DataFrame) -> None:
    events = origins.catalogue
    column = st.column_config
    shown = table.drop(columns=["family_id", "t", "time", "magnitude"], errors="ignore")
    shown.insert(0, "rank", np.arange(len(table)) + 1)
    shown.insert(2, "first", time_labels(events, events.t[table["family_id"] - 1]))
    shown["duration"] = [describe_duration(value, events.origin is not None) for value in table["duration"]]
    shown[["from_inside", "links_right"]] *= 100
    place = "%.3f" if events.projection else "%.5g"
    config = {
        name: column.NumberColumn(name.capitalize(), format=place) for name in ("x", "y", "longitude", "latitude")
    }
    config |= {
        "rank": column.NumberColumn("No."),
        "events": column.NumberColumn("Events", format="%,d"),
        "first": column.TextColumn("First event"),
        "type": column.TextColumn("Its type"),
        "largest_magnitude": column.NumberColumn("Largest", format="%.1f", help="The largest magnitude in the family."),
        "duration": column.TextColumn("Lasted"),
        "generations": column.NumberColumn("Generations", help="The longest chain of links."),
        "from_inside": column.NumberColumn(
            "From inside", format="%.0f%%", help="The expected share of members whose true parent is in the family."
        ),
        "links_right": column.NumberColumn(
            "Links right", format="%.0f%%", help="The expected share of members whose true parent is the one drawn."
        ),
    }
    widgets.table_of_places(shown, config, height=min(38 + 35 * len(shown), 283), placeholder="")
    widgets.download(lambda: table, "families")


def _downloads(origins: Declustering, label: str, seed: int) -> None:
    st.subheader("Declustered catalogue", anchor=False)
    chosen = st.radio(
        "Keep each event",
        list(_RULES),
        horizontal=True,
        key="declustering-rule",
        persist_state="session",
        help="Random thinning keeps the background's true rate, also inside clusters, and depends on the seed. The "
        "other rule gives one fixed list, but leaves holes where clusters were.",
    )
    rule = _RULES[chosen]
    dropped = "prompt offspring and slow swells" if origins.slow_as_offspring else "only prompt offspring"
    st.caption(
        f"This keeps {len(origins.kept(rule, seed)):,} of {len(origins.catalogue):,} events, and drops {dropped}. The "
        "file says how it was thinned, and opens on the Data page."
    )
    with st.container(horizontal=True):
        widgets.download(lambda: origins.declustered(rule, seed, label), "declustered", "Declustered catalogue (CSV)")
        widgets.download(origins.to_frame, "event_origins", "Every event, with probabilities and parent (CSV)")
