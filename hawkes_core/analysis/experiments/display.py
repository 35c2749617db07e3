"""A result's tables as text, the same in the app and on the command line."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from hawkes_core.analysis.experiments.paper import STUDIES
from hawkes_core.analysis.experiments.result import ExperimentResult
from hawkes_core.analysis.experiments.synthetic import MODELS, SIMULATIONS
from hawkes_core.analysis.experiments.timing import TIMING, ways
from hawkes_core.analysis.experiments.timing.findings import describe_time
from hawkes_core.analysis.experiments.timing.towns import TOWNS
from hawkes_core.analysis.experiments.verdicts import Gap
from hawkes_core.estimators import METHODS
from hawkes_core.text import ABOUT_NLL, rounded

_Row = dict[Any, Any]
_Cell = Callable[[_Row, str], str]
ABOUT_CLAIMS = (
    "Brackets hold 95% intervals. A tie means that the claimed difference cannot be told from chance here. "
    "More repeats narrow the intervals."
)
_TITLES = {"scores": "Scores", "recovery": "Recovered parameters, simulation 3", "paper": "As printed in the paper"}


def _number(form: str, missing: str = "") -> _Cell:
    def cell(row: _Row, name: str) -> str:
        if pd.isna(row[name]):
            return missing
        deviation = row.get(f"{name}_sd")
        spread = "" if pd.isna(deviation) else f" ± {deviation:{form.replace('.3g', '.2g')}}"
        return f"{row[name]:{form}}{spread}"

    return cell


def _gap(row: _Row, name: str) -> str:
    if pd.isna(row[name]):
        return "winner" if row.get("winner") else ""
    gap = Gap(row["gap"], row["gap_low"], row["gap_high"])
    return f"{gap.text()}, tie" if gap.tie else gap.text()


def _plain(row: _Row, name: str) -> str:
    return str(row[name])


_COLUMNS: dict[str, tuple[str, _Cell]] = {
    "simulation": ("Simulation", lambda row, name: SIMULATIONS[row[name]]),
    "data": ("Data", lambda row, name: row[name].capitalize()),
    "candidate": ("Candidate", _plain),
    "parameter": ("Parameter", _plain),
    "method": ("Method", lambda row, name: MODELS[row[name]] if "simulation" in row else METHODS[row[name]].label),
    "features": ("D", _number(",.0f")),
    "learning_rate": ("Rate", _number("g", "auto")),
    "batch_size": ("Batch", _number(".0f", "auto")),
    "softplus_scale": ("s", _number("g")),
    "runs": ("Runs", _plain),
    "train_nll": ("Train NLL", _number(".3f")),
    "validation_nll": ("Validation NLL", _number(".3f")),
    "test_nll": ("Test NLL", _number(".3f")),
    "gap": ("Gap (95% interval)", _gap),
    "paper_gap": ("Paper's gap", _number("+.2f")),
    **{f"paper_{name}_gap": (f"Paper's gap, {study.label}", _number("+.2f")) for name, study in STUDIES.items()},
    "aic": ("AIC", _number(",.0f")),
    "n_parameters": ("Parameters", _number(".0f")),
    "seconds": ("Seconds", _number(".1f")),
    "true": ("True", _number("g")),
    "estimate": ("Estimate", _number(".3g")),
    "error": ("Error", _number("+.1%")),
    "paper_true": ("Paper's true", _number("g")),
    "paper_estimate": ("Paper's estimate", _number("g")),
    "paper_error": ("Paper's error", _number("+.1%")),
}
_PRINTED = {"train_nll": _number(".2f"), "test_nll": _number(".2f"), "aic": _number(",.2f")}
_LEFT_OUT = {
    "synthetic": {"validation_nll", "seconds", "n_parameters"},
    "compare": {"validation_nll"},
    "features": {"aic", "n_parameters"},
    "search": {"train_nll", "aic", "n_parameters"},
}
"""Of the scores on screen. JSON and downloads have every column."""


def title(result: ExperimentResult, name: str) -> str:
    return "Times" if result.name == TIMING.name else _TITLES[name]


def about_the_figures(result: ExperimentResult) -> str:
    if result.name == TIMING.name:
        return "Means over the repeats."
    return f"Mean ± standard deviation over the runs. {ABOUT_NLL}"


def readable(result: ExperimentResult, name: str) -> pd.DataFrame:
    table = result.tables[name]
    if result.name == TIMING.name:
        return _times(table)
    hidden = _LEFT_OUT[result.name] if name == "scores" else set()
    order = [key for key in _COLUMNS if key in table and key not in hidden]
    if result.name == "search" and "gap" in order:  # this gap is of the validation score
        order.insert(order.index("gap"), order.pop(order.index("test_nll")))
    cells = {key: cell for key, (_, cell) in _COLUMNS.items()} | (_PRINTED if name == "paper" else {})
    return pd.DataFrame({_COLUMNS[key][0]: cells[key](row, key) for key in order} for row in table.to_dict("records"))


def _times(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each catalogue, with the ways side by side."""
    lines = []
    for _, rows in table.groupby(["town", "size"], sort=False):
        by_way = {row["method"]: row for _, row in rows.iterrows()}
        features = by_way[ways.FEATURES]
        line = {"Town": TOWNS[features["town"]], "Events": f"{features['events']:,}"}
        line |= {label: describe_time(by_way[way]) for way, label in ways.WAYS.items()}
        lines.append(line | {"Features' error (nats)": rounded(features["nll_error"])})
    return pd.DataFrame(lines)
