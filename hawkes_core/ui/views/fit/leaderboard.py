"""The Fit page's leaderboard."""

from typing import Any

import pandas as pd
import streamlit as st

from hawkes_core.analysis.comparison.columns import COLUMNS, Column, shown_table
from hawkes_core.ui.components import widgets

_GAP_TITLES = {"gap": "Gap to the best", "gap_low": "Gap, low", "gap_high": "Gap, high", "tie": "Tie"}
"""A download gives the gap as numbers, where the page has one column of text."""


def show(board: pd.DataFrame) -> None:
    st.subheader("Leaderboard", anchor=False)
    config = {column.title: _configure(column) for column in COLUMNS}
    st.dataframe(shown_table(board), hide_index=True, placeholder="", column_config=config)
    widgets.download(_for_download(board), "leaderboard")


def _configure(column: Column) -> Any:
    if column.decimals is None:
        return st.column_config.TextColumn(help=column.help)
    return st.column_config.NumberColumn(format=f"%,.{column.decimals}f", help=column.help)


def _for_download(board: pd.DataFrame) -> pd.DataFrame:
    titles = {column.name: column.title for column in COLUMNS} | _GAP_TITLES
    if not board["settings"].any():
        del titles["settings"]
    return board[list(titles)].rename(columns=titles).reset_index(drop=True)
