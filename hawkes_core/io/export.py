"""Tables as CSV that spreadsheets open safely."""

import re

import numpy as np
import pandas as pd

__all__ = ["to_csv_bytes"]

# Apostrophes before the sign count too, so that the reader can always take exactly one away.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def to_csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs, and numbers at full precision.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, which the readers take off again.
    The index is written where it has a name or holds anything but whole numbers.
    """
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    header = [_as_text(_heading(name)) for name in frame.columns]
    safe = pd.DataFrame({position: _safe_column(column) for position, (_, column) in enumerate(frame.items())})
    return safe.to_csv(index=False, header=header, lineterminator="\r\n").encode("utf-8-sig", "replace")


def _heading(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _safe_column(column: pd.Series) -> pd.Series:
    column = column.reset_index(drop=True)
    if column.dtype.kind in "biufM":
        return column
    codes, values = pd.factorize(column.astype("str"))
    return pd.Series(np.array([*map(_as_text, values), ""], dtype=object)[codes], dtype=object)


def _as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell
