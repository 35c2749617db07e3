"""The Simulate page's editable specification."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from hawkes_core.errors import HawkesError
from hawkes_core.simulation import Specification
from hawkes_core.simulation.specification import covariance_of, widths_of

_MOST_TYPES = 8
_EDGES = ("Left", "Bottom", "Right", "Top")


class SpecificationForm:
    """Holds the values as typed, valid or not, so that neither a mistake nor a page switch loses any."""

    def __init__(self, original: Specification) -> None:
        self._original = original
        self._version = 0
        self.reset()

    def reset(self) -> None:
        source = self._original
        self._version = self._version + 1
        usual = min(source.window.cell_sides((10, 10)))  # a tenth of the shorter side
        self._names = list(source.type_names)
        self._rates = np.array(source.background_rate)
        self._excitation = np.array(source.excitation)
        self._delay = 1 / source.decay
        shares = np.empty((0, len(self._names))) if source.hot_spot_shares is None else source.hot_spot_shares
        self._spots = np.hstack([source.hot_spots, shares])
        kernel = (usual, usual, 0.0) if source.covariance is None else widths_of(source.covariance)
        spot = usual if source.hot_spot_covariance is None else widths_of(source.hot_spot_covariance)[0]
        self._numbers: dict[str, float] = {
            "Duration": source.duration,
            "Hot spot width": spot,
            **dict(zip(("Width in x", "Width in y", "Correlation"), kernel, strict=True)),
            **dict(zip(_EDGES, source.bbox.tolist(), strict=True)),
        }
        self._first = self._state()

    @property
    def edited(self) -> bool:
        return self._state() != self._first

    def show(self) -> None:
        triggering, background, space = st.tabs(["Triggering", "Types and background", "Window and period"])
        with background:
            self._edit_background()
        with triggering:
            self._edit_triggering()
        with space:
            self._number("Duration", "The length of the period, in the time units of the rates and delays.")
            self._row(_EDGES, "An edge of the window. Offspring that fall outside it are lost.")

    def specification(self) -> Specification:
        numbers = self._numbers
        for name in ("Width in x", "Width in y", "Hot spot width"):
            if not 0 < numbers[name] < 1e7:
                raise HawkesError(f"'{name}' is {numbers[name]:g}. Make it above 0 and below 10 million.")
        if not abs(numbers["Correlation"]) < 1:
            raise HawkesError("The correlation must lie between -1 and 1.")
        if not (self._delay > 0).all():
            raise HawkesError("A mean delay is missing, 0 or negative. Make each one above 0.")
        if numbers["Left"] >= numbers["Right"] or numbers["Bottom"] >= numbers["Top"]:
            raise HawkesError("The window has no area. Put Right above Left, and Top above Bottom.")
        spots = self._spots[~np.isnan(self._spots[:, :2]).any(axis=1)]
        return Specification(
            name=self._original.name + ", edited" * self.edited,
            type_names=self._names,
            duration=numbers["Duration"],
            bbox=[numbers[edge] for edge in _EDGES],
            background_rate=self._rates,
            excitation=self._excitation,
            decay=1 / self._delay,
            covariance=covariance_of(numbers["Width in x"], numbers["Width in y"], numbers["Correlation"]),
            hot_spots=spots[:, :2],
            hot_spot_shares=np.nan_to_num(spots[:, 2:]),
            hot_spot_covariance=numbers["Hot spot width"] ** 2,
        )

    def _state(self) -> str:
        tables = (self._rates, self._excitation, self._delay, self._spots)
        return repr((self._names, [table.tolist() for table in tables], self._numbers))

    def _edit_triggering(self) -> None:
        self._excitation = self._matrix(
            "excitation",
            self._excitation,
            "**Excitation**: direct offspring per event",
            "The paper's K. Each row's type triggers this many of each column's type, on average. "
            "Double-click a cell to change it.",
        )
        self._delay = self._matrix(
            "delay", self._delay, "**Mean delay**: time from parent to offspring", "1 over the paper's decay W."
        )
        self._row(
            ("Width in x", "Width in y", "Correlation"),
            "Offspring scatter around their parent with these standard deviations and this correlation.",
        )

    def _edit_background(self) -> None:
        count = st.number_input("Number of types", 1, _MOST_TYPES, len(self._names), key=self._key("count"), width=150)
        if count != len(self._names):
            self._resize(count)
        rate = st.column_config.NumberColumn("Background events per time unit", min_value=0.0, format="%g")
        types = self._editor(
            f"types-{count}", pd.DataFrame({"Name": self._names, "rate": self._rates}), column_config={"rate": rate}
        )
        self._names = types["Name"].fillna("").tolist()
        self._rates = types["rate"].to_numpy(float)
        st.markdown(
            "**Hot spots**",
            help="Each takes a share, from 0 to 1, of each type's background. The rest is spread evenly. "
            "A row counts once it has an x and a y.",
        )
        labels = ["x", "y", *(f"Share of {name}" for name in self._names)]
        self._spots = self._editor(
            f"spots-{self._names}", _frame(self._spots), column_config=_columns(labels), num_rows="dynamic"
        ).to_numpy(float)
        self._number("Hot spot width", "The standard deviation of each hot spot.")

    def _resize(self, count: int) -> None:
        unused = [name for name in map(chr, range(65, 91)) if name not in self._names]
        extra = max(count - len(self._names), 0)
        self._names = [*self._names, *unused][:count]
        self._rates = np.pad(self._rates, (0, extra), "edge")[:count]
        self._excitation = np.pad(self._excitation, (0, extra))[:count, :count]
        self._delay = np.pad(self._delay, (0, extra), constant_values=1.0)[:count, :count]
        self._spots = np.pad(self._spots, ((0, 0), (0, extra)))[:, : count + 2]

    def _matrix(self, name: str, values: np.ndarray, title: str, help_text: str) -> np.ndarray:
        st.markdown(title, help=help_text)
        frame = _frame(values)
        frame.insert(0, "source", [f"From {source}" for source in self._names])
        config = {"source": "", **_columns([f"To {target}" for target in self._names], min_value=0.0)}
        edited = self._editor(f"{name}-{self._names}", frame, column_config=config, disabled=["source"])
        return edited.drop(columns="source").to_numpy(float)

    def _editor(self, name: str, frame: pd.DataFrame, **options: Any) -> pd.DataFrame:
        """An editor keeps its edits relative to the table it was first given, so that must stay while it lives."""
        key = self._key(name)
        state = st.session_state
        if key not in state:
            state[f"{key}-first"] = frame
        edited: pd.DataFrame = st.data_editor(state[f"{key}-first"], key=key, hide_index=True, **options)
        return edited

    def _row(self, labels: Sequence[str], help_text: str) -> None:
        for column, label in zip(st.columns(len(labels)), labels, strict=True):
            with column:
                self._number(label, help_text)

    def _number(self, label: str, help_text: str) -> None:
        value = self._numbers[label]
        step = 10.0 ** np.floor(np.log10(abs(value) / 2)) if value and label != "Correlation" else 0.1
        self._numbers[label] = st.number_input(
            label, value=float(value), step=float(step), format="%g", key=self._key(label), help=help_text
        )

    def _key(self, name: str) -> str:
        return f"simulate-{self._original.name}-{self._version}-{name}"


def _frame(values: np.ndarray) -> pd.DataFrame:
    """Columns are named by position, since users' type names may clash or be blank while they type."""
    return pd.DataFrame(values).rename(columns=str)


def _columns(labels: Sequence[str], **options: Any) -> dict[str, Any]:
    return {str(i): st.column_config.NumberColumn(label, format="%g", **options) for i, label in enumerate(labels)}
