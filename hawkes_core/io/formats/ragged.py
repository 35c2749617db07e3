"""Rows with more or fewer cells than the header. One is kept only if its cells cannot have slipped."""

import re

from hawkes_core.io.formats.layout import Layout, is_data
from hawkes_core.io.parse import names


def completed_header(layout: Layout, lines: list[str]) -> list[str]:
    """The header, with a name added for the row numbers that R and pandas write without one."""
    if layout.header is None:
        return [""] * layout.width
    rows = [layout.split(line) for line in lines[layout.first_line :] if line.strip()]
    numbered = all(len(row) == layout.width + 1 and row[0].strip().isdigit() and row[-1].strip() for row in rows)
    if len(rows) > 1 and numbered and len({row[0] for row in rows}) == len(rows):
        counting = int(rows[-1][0]) - int(rows[0][0]) == len(rows) - 1
        quoted = lines[layout.first_line].startswith('"')
        if quoted or (counting and names.role(layout.header[0])):
            return ["row", *layout.header]
    return layout.header


class RowFitter:
    def __init__(self, header: list[str], separator: str, sample: list[list[str]]) -> None:
        self.width = len(header)
        self.separator = separator
        roles = [names.role(name) for name in header]
        self.coordinates = [index for index, role in enumerate(roles) if role in ("x", "y")]
        self.last_needed = max((i for i, role in enumerate(roles) if role not in (None, "point")), default=self.width)
        # The ISC bulletin repeats author, type and magnitude for every further magnitude.
        self.repeats = [name.strip().upper() for name in header[-3:]] == ["AUTHOR", "TYPE", "MAG"]
        short = sum(1 < len(row) < self.width for row in sample)
        blank_ends = any(len(row) == self.width and not row[-1].strip() for row in sample)
        self.trailing_separators = sum(len(row) > self.width for row in sample) > len(sample) / 2 or not blank_ends
        self.optional_end = separator != " " and (blank_ends or (short > 1 and short > len(sample) / 10))

    def fit(self, row: list[str]) -> tuple[list[str], bool]:
        """The row at the header's width, and whether it can be trusted."""
        width = self.width
        if len(row) < width:
            reaches = len(row) > max(self.coordinates, default=0) + (not self.optional_end)
            sound = reaches and (self.optional_end or self._text_follows_needed_cells(row))
            return [*row, *[""] * (width - len(row))], sound
        if self.repeats or not "".join(row[width:]).strip():
            return row[:width], self.repeats or self._blank_overflow_is_safe(row)
        return [*row[: width - 1], self.separator.join(row[width - 1 :])], self._text_follows_needed_cells(row)

    def _blank_overflow_is_safe(self, row: list[str]) -> bool:
        """A separator at the end of each row is harmless. Next to blank last cells it may hide a slip."""
        return self.trailing_separators or self._text_follows_needed_cells(row)

    def _text_follows_needed_cells(self, row: list[str]) -> bool:
        """Only text splits or goes missing by accident, so numbers before the first text are in place."""
        first_text = next(
            (i for i, cell in enumerate(row) if not is_data(cell) and re.search(r"[^\W\d]{2}", cell)), self.width
        )
        split_decimals = self.separator == "," and not all("." in row[i] for i in self.coordinates if i < len(row))
        if first_text >= self.width or split_decimals or not self.coordinates:
            return False
        return first_text > self.last_needed or first_text == self.width - 1
