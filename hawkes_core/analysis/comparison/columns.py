"""The leaderboard as a person sees it: the one table of columns, titles and formats behind every front end."""

from typing import NamedTuple

import pandas as pd

from hawkes_core.text import ABOUT_NLL


class Column(NamedTuple):
    name: str
    """In the table that :func:`.board.leaderboard` returns."""
    title: str
    help: str | None = None
    decimals: int | None = None
    """None for a column of text."""
    detail: bool = False
    """Only the app shows it, since a terminal or a printed page has no room."""


COLUMNS = (
    Column("label", "Method"),
    Column("test_nll", "Test NLL", "Surprise per event, in nats, on events that no method saw. Lower is better.", 3),
    Column(
        "gap",
        "Gap to the best (95%)",
        "Test NLL less the best method's, with an interval from resampling blocks of test events. "
        "It is a tie when that includes zero.",
    ),
    Column(
        "gain", "Gain over Poisson", "Poisson's test NLL less this one's. A gain of 0.69 doubles the likelihood.", 3
    ),
    Column("validation_nll", "Validation NLL", "On the events that decide when training stops.", 3, detail=True),
    Column("train_nll", "Train NLL", "On the fitted events. It can flatter a method, so rank by the test score.", 3),
    Column("n_parameters", "Parameters", "Free parameters.", 0),
    Column("aic", "AIC", "Twice the total training NLL plus twice the parameters. Lower is better.", 0),
    Column("seconds", "Seconds", "Methods that train side by side share the processor, so each takes longer.", 1),
    Column("warnings", "Warnings", "How many there are. They are spelled out below the table."),
    Column("settings", "Settings", "Those that differ from the defaults.", detail=True),
)


def shown_table(board: pd.DataFrame, *, details: bool = True) -> pd.DataFrame:
    """The board under its titles, without the columns that are empty. Numbers stay numbers, so that they sort."""
    counts = [str(count) if count else "" for count in board["n_warnings"]]
    readable = board.assign(gap=describe_gaps(board), warnings=counts)
    shown = {}
    for column in COLUMNS:
        values = readable[column.name]
        is_empty = values.isna().all() if column.decimals is not None else not values.any()
        if not is_empty and (details or not column.detail):
            shown[column.title] = values
    return pd.DataFrame(shown)


def written_table(board: pd.DataFrame) -> pd.DataFrame:
    """The board as text, for a terminal or a report."""
    table = shown_table(board, details=False)
    for column in COLUMNS:
        if column.title in table and column.decimals is not None:
            values = table[column.title]
            table[column.title] = ["" if pd.isna(value) else f"{value:,.{column.decimals}f}" for value in values]
    return table


def explain_columns(board: pd.DataFrame) -> list[str]:
    """How to read :func:`written_table`, where there are no tooltips."""
    sentences = [ABOUT_NLL, "Train NLL and AIC come from the fitted events, which flatter flexible models."]
    if board["test_nll"].notna().any():
        sentences.append("Gain is the lead over a constant rate. A gain of 0.69 makes each event twice as likely.")
        sentences.append("Brackets hold 95% intervals from resampling blocks of test events; a tie may be chance.")
    return sentences


def describe_gaps(board: pd.DataFrame) -> list[str]:
    """For each row, such as '0.042 (-0.010 to 0.095), a tie'. The truth and fits on all data have no gap."""
    known = board["gap"].dropna()
    best = known.idxmin() if len(known) else None
    return ["best" if name == best else _describe_gap(row) for name, row in board.iterrows()]


def _describe_gap(row: pd.Series) -> str:
    if pd.isna(row["gap"]):
        return ""
    text = f"{row['gap']:.3f} ({row['gap_low']:.3f} to {row['gap_high']:.3f})"
    return f"{text}, a tie" if row["tie"] else text
