"""A file as rows and columns, before any of them is given a meaning."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from hawkes_core.arrays import Bools


@dataclass(frozen=True, eq=False, repr=False)
class RawTable:
    """What ``read_table`` found. Treat ``frame`` as read-only."""

    frame: pd.DataFrame
    """Unique text column names. Cells of text files stay text."""
    format: str
    name: str = "events"
    separator: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    """From 1; 0 where there is no header; None where the format has no such thing."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """The values that the ``sheet`` option can take."""
    encoding_guessed: bool = False
    remarks: tuple[str, ...] = ()
    """What the reader must tell the user; ``load`` turns these into notices."""
    faults: dict[str, Bools] = field(default_factory=dict)
    """Rows that the reader already knows to be unusable, by reason."""
    crs: str | None = None
    """The coordinate system, where the file states one."""
    column_crs: dict[str, str] = field(default_factory=dict)
    """The same, where it is stated for some columns only. Other columns of coordinates may be in any system."""
    days_from_1904: bool = False
    """Whether the workbook's day numbers count from 1904, and not from 1900."""

    def __len__(self) -> int:
        return len(self.frame)

    def __repr__(self) -> str:
        return f"<RawTable {self.name!r}: {self.format}, {len(self):,} rows, columns {list(self.columns)}>"

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)

    @property
    def is_own_layout(self) -> bool:
        """Whether the columns are exactly those of ``Catalogue.to_frame``, which need no second-guessing."""
        time = self.columns[:1]
        place = self.columns[1:3]
        rest = self.columns[3:]
        return (
            time in (("t",), ("time",))
            and place in (("x", "y"), ("longitude", "latitude"))
            and rest in (("type",), ("type", "magnitude"))
        )

    def preview(self, rows: int = 20) -> pd.DataFrame:
        return self.frame.head(rows)

    def describe(self) -> dict[str, str]:
        """How the file was read, as labels and values for display."""
        separator = {"\t": "tab", " ": "spaces", ",": "comma", ";": "semicolon"}.get(self.separator or "")
        facts = {
            "Format": self.format,
            "Sheet or file": self.sheet,
            "Encoding": self.encoding,
            "Separator": separator or self.separator,
            "Header row": None if self.header_row is None else str(self.header_row or "none"),
        }
        return {label: value for label, value in facts.items() if value}


def unique_names(names: Iterable[object]) -> list[str]:
    """Trimmed column names, with blank ones numbered and repeated ones told apart."""
    result: dict[str, None] = {}
    for position, raw in enumerate(names, 1):
        name = base = (
            " ".join(str(raw).encode(errors="replace").decode().replace("\ufeff", "").split()) or f"column {position}"
        )
        copy = 1
        while name in result:
            copy += 1
            name = f"{base} ({copy})"
        result[name] = None
    return list(result)
