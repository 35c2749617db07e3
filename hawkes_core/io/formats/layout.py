"""Where a text table starts and how its cells are separated, judged from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from hawkes_core.errors import HawkesError
from hawkes_core.io.parse import names

HEAD_BYTES = 2**19
_HEAD_LINES = 400
_SEPARATORS = (",", ";", "\t", "|", " ")
_COMMENT_MARK = re.compile(r"^\s*(?:#+|%+|//+|!) *")
_DATA = re.compile(r"(?i)\s*[(\[]?[-+\u2212]?[.,]?\d[\d\s.,:/+\-°'\")\]etzapm]*[nsew]?\s*$|\s*point\s*\(")
_DATE_THEN_CLOCK = re.compile(r"(?i)(?<![\d\"])(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) +(\d\d?:[\d:.]+(?: [ap]m\b|\S*))")

_DATE_OR_CLOCK = re.compile(r"\d{1,4}([-/.])\d\d?\1\d|\d\d?:\d\d:\d\d(?!.*[NSEW])|\d\d?:\d\d$")
_MERGED = [("time", True), ("time", False)]

Splitter = Callable[[str], list[str]]


@dataclass(frozen=True)
class Layout:
    separator: str
    split: Splitter
    header: list[str] | None
    header_row: int
    """From 1; 0 where there is no header."""
    first_line: int
    """The index of the first line below the header."""
    width: int
    score: tuple[float, ...]
    aligned: bool

    @property
    def looks_like_events(self) -> bool:
        return self.score[0] >= 3 or (self.header is None and self.width >= 3 and self.score[1] > 0.7)


def is_data(cell: str) -> bool:
    """A number, a date, a clock time or a point."""
    return len(cell) < 80 and bool(_DATA.match(cell))


def is_comment(line: str) -> bool:
    return bool(_COMMENT_MARK.match(line))


def head_lines(data: bytes) -> list[str]:
    lines = data[:HEAD_BYTES].decode(errors="replace").split("\n")
    if len(data) > HEAD_BYTES and len(lines) < 3:
        raise HawkesError("The file's lines are too long for a table. Save it as CSV with one event per row.")
    return lines[:-1][:_HEAD_LINES] if len(data) > HEAD_BYTES else lines[:_HEAD_LINES]


def _splitters(separator: str) -> list[Splitter]:
    def delimited(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    def blanks(line: str) -> list[str]:
        return line.split() if '"' not in line else [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', line)]

    def blanks_but_in_times(line: str) -> list[str]:
        return blanks(_DATE_THEN_CLOCK.sub(r'"\1 \2"', line))

    def wide_gaps(line: str) -> list[str]:
        return re.split(r"\s{2,}|\t", line.strip())

    return [blanks, blanks_but_in_times, wide_gaps] if separator == " " else [delimited]


def find_layout(lines: list[str], separator: str | None, header_row: int | None) -> Layout:
    if header_row and header_row > len(lines):
        raise HawkesError(f"The header cannot be in line {header_row}. Give one of the first {len(lines)} lines.")
    if header_row and not _COMMENT_MARK.sub("", lines[header_row - 1]).strip():
        raise HawkesError(f"Line {header_row} is empty, so it cannot be the header. Give the line with the names.")
    if separator is None and (stated := re.match(r'(?i)"?sep=([ -~\t])', lines[0])):
        separator = stated[1]
    candidates = []
    for mark in [separator] if separator else _SEPARATORS:
        candidates += [_layout(lines, mark, split, header_row) for split in _splitters(mark)]
        if candidates[-1].score > (3, 0.5):
            break
    return max(candidates, key=lambda layout: layout.score)


def _layout(lines: list[str], separator: str, split: Splitter, header_row: int | None) -> Layout:
    rows = [split(line) for line in lines]
    counts = [
        0 if is_comment(line) and not line.lstrip("#")[:1].isdigit() else sum(map(is_data, row[:100]))
        for line, row in zip(lines, rows, strict=True)
    ]
    needed = min(2, max(counts)) or 1
    body = [index for index, count in enumerate(counts) if count >= needed and len(rows[index]) > 1]
    width = Counter(len(rows[index]) for index in body).most_common(1)[0][0] if body else 0
    first_full = next((index for index in body if len(rows[index]) >= width), len(lines))
    first_data = next((index for index in body if len(rows[index]) == width), len(lines))

    best: tuple[tuple[float, ...], list[str] | None, int, int] = ((0, False), None, 0, min(first_data, first_full))
    tried = range(min(first_data + 20, len(lines))) if header_row is None else range(header_row)[-1:]
    for index in tried:
        header, below = _header(lines, index, separator, split)
        filled = [cell for cell in header if cell.strip()]
        roles = _role_count(filled) if header_row or sum(map(is_data, filled)) <= len(filled) / 3 else 0
        fits = len(header) == width and len(filled) > width / 2 and not any(map(is_data, filled))
        if header_row or roles >= (2 if index < first_data else 3) or (fits and index < first_data):
            rank = (min(roles, 3), len(header) == width, roles, len(set(filled)), index < first_data and index)
            if best[1] is None or (rank > best[0] and header != best[1]):
                best = (rank, header, index + 1, below)
    merit, found, row, below = best
    if found is None and (header_row == 0 or not body):
        below = next((i for i, line in enumerate(lines) if line.strip() and not is_comment(line)), 0)
        if header_row is None:
            found = rows[below] or [""]
            row = below + 1
            below = below + 1
    width = len(found) if found else width or len(rows[below]) or 1
    matching = [index for index in body if index >= below and len(rows[index]) == width]
    regular = len(matching) / max(1, sum(bool(line.strip()) and not is_comment(line) for line in lines[below:]))
    numeric = sum(counts[index] for index in matching) / max(1, len(matching) * min(width, 100))
    quality = (regular + numeric) / 2 * (0.75 if separator == " " else 1)
    aligned = separator != " " or found is None or _aligned(found, [rows[i] for i in body if i >= below][:20])
    return Layout(separator, split, found, row, below, width, (merit[0], quality * aligned), aligned)


def _aligned(header: list[str], rows: list[list[str]]) -> bool:
    """Blanks may split a name or a time in two. Dates and clock times then stand under the wrong names."""
    roles = [names.role(name) for name in header]
    misplaced = 0
    for row in rows:
        timed = [bool(_DATE_OR_CLOCK.match(cell)) for cell in row]
        pairs = list(zip(roles, timed, strict=False))
        misplaced += (
            any(is_time and role in ("x", "y", "magnitude") for role, is_time in pairs)
            or (any(timed) and "time" in roles and ("time", True) not in pairs)
            or any(
                " " in row[i].strip() and pairs[i : i + 2] == _MERGED and names.is_time(header[i + 1])
                for i in range(len(pairs))
            )
        )
    return misplaced <= len(rows) / 2


def _header(lines: list[str], index: int, separator: str, split: Splitter) -> tuple[list[str], int]:
    """The names in a line, and the index of the line below them. A quoted name may hold a line break."""
    line = _COMMENT_MARK.sub("", lines[index])
    below = index + 1
    if line.count('"') % 2:
        for extra in range(1, 10):
            joined = " ".join([line, *lines[below : below + extra]])
            if joined.count('"') % 2 == 0:
                line = joined
                below = below + extra
                break
    if separator == " ":
        line = re.sub(r"(?<=\S) (?=[(\[])", "", line)
    return split(line), below


def _role_count(header: list[str]) -> int:
    roles = {names.role(cell) for cell in header[:200]} - {None}
    return len(roles - {"point"} | ({"x", "y"} if "point" in roles and "time" in roles else set()))
