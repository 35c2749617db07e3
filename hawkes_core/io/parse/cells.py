"""Cells as text and as numbers, whatever type their column came in."""

import re
import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hawkes_core.arrays import Bools, Floats, Ints
from hawkes_core.io.results import Question, Remedy

_BLANK = r"(?i)^(|n/?a|nan|nat|null|none|\(null\)|unknown|[-.?]+|#.*)$"
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_GROUPED = r"^[+-]?[1-9]\d{0,2}(%s\d{3})+(%s\d*)?$"
_SEXAGESIMAL = re.compile(
    r"([NSEW+-]?)\s*(\d+(?:\.\d+)?)\s*[°ºo˚d:]?\s*(?:(?<=\D)(\d+(?:\.\d+)?)\s*['\u2032\u2019m:]?\s*"
    r"(?:(?<=\D)(\d+(?:\.\d+)?)\s*(?:[\"\u201d]|['\u2032\u2019]{2})?)?)?\s*([NSEW]?)"
)

# What a message shows of a table: enough to choose a column by, and little enough to read.
_ROWS_SEARCHED = 200
_VALUES_SHOWN = 2
_COLUMNS_SHOWN = 30
_LONGEST_SHOWN = 40


def as_text(column: pd.Series) -> pa.LargeStringArray:
    """Trimmed text, with full-width digits and typographic minus signs made plain. Missing cells are empty."""
    text = _stored_text(column)
    if isinstance(text, pa.ChunkedArray):
        text = text.chunk(0) if text.num_chunks == 1 else text.combine_chunks()
    text = pc.fill_null(text, "") if text.null_count else text
    if _bytes(text).max(initial=0) > 127:
        text = pc.replace_substring_regex(pc.utf8_normalize(text, "NFKC"), "[\u2212\u2010-\u2014]", "-")
        return pc.utf8_trim_whitespace(text)
    return pc.ascii_trim_whitespace(text)


def _stored_text(column: pd.Series) -> pa.Array | pa.ChunkedArray:
    written = column if isinstance(column.dtype, pd.StringDtype) else column.astype("str")
    return pa.array(written.array, pa.large_string())


def _bytes(text: pa.LargeStringArray) -> Ints:
    _, offsets, data = text.buffers()
    if not len(text) or not data:
        return np.zeros(0, np.uint8)
    first, last = np.frombuffer(offsets, np.int64)[[text.offset, text.offset + len(text)]]
    return np.frombuffer(data, np.uint8)[first:last]


def matches(text: pa.Array, pattern: str) -> Bools:
    return np.asarray(pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False))


def is_blank(text: pa.Array) -> Bools:
    """Empty cells, and those such as N/A that stand for nothing."""
    return matches(text, _BLANK)


def filled(column: pd.Series, count: int = 300) -> pd.Series:
    """Up to ``count`` cells that hold something, from all over the column."""
    for looked_at in (count, 100 * count):
        picked = column
        if len(column) > looked_at:
            picked = column.iloc[np.linspace(0, len(column) - 1, looked_at).astype(int)]
        blank = picked.isna().to_numpy() if column.dtype.kind in "iufMm" else is_blank(as_text(picked))
        found = picked[~blank] if blank.any() else picked
        if len(found) > count / 10 or looked_at >= len(column):
            break
    return found.iloc[:: len(found) // count + 1] if len(found) > count else found


def example(column: pd.Series) -> str:
    """A typical cell, quoted for a message."""
    found = filled(column)
    return f"'{str(found.iloc[len(found) // 2])[:60]}'" if len(found) else "empty cells"


def first_values(column: pd.Series) -> str:
    """The first few different cells that hold something, to help the user tell columns apart."""
    text = as_text(column.head(_ROWS_SEARCHED))
    values = text.filter(~is_blank(text)).unique()[:_VALUES_SHOWN].to_pylist()
    return ", ".join(_shortened(value) for value in values) or "empty"


def listing(frame: pd.DataFrame) -> str:
    """The columns with their first values, for a message that asks the user to choose one."""
    shown = [f"'{_shortened(name)}' ({first_values(frame[name])})" for name in frame.columns[:_COLUMNS_SHOWN]]
    if hidden := len(frame.columns) - len(shown):
        shown.append(f"and {hidden:,} more")
    return "; ".join(shown)


def _shortened(text: str) -> str:
    """On one line, and without the control characters that would act on a terminal."""
    printable = "".join(character if character.isprintable() else " " for character in text[: _LONGEST_SHOWN + 1])
    return printable if len(printable) <= _LONGEST_SHOWN else printable[: _LONGEST_SHOWN - 3] + "..."


def to_numbers(column: pd.Series, decimal: str | None = None, *, small: bool = False) -> Floats:
    """NaN where a cell is not a finite number.

    ``small`` says that values stay under 1,000, so that a lone comma or point must be the decimal mark.
    """
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        plain = None if decimal == "," and not small else _plain_numbers(_stored_text(column))
        values = _local_numbers(as_text(column), decimal, small, str(column.name)) if plain is None else plain
    finite = np.isfinite(values)
    return values.copy() if finite.all() else np.where(finite, values, np.nan)


def _plain_numbers(text: pa.Array | pa.ChunkedArray) -> Floats | None:
    """The fast way, where every cell is empty or a number as programs write them."""
    given = pc.not_equal(text, "")
    try:
        numbers = pc.cast(text if pc.all(given).as_py() else pc.if_else(given, text, None), pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.asarray(numbers.to_numpy(zero_copy_only=False))


def _cast(text: pa.Array, valid: pa.Array) -> Floats:
    return np.asarray(pc.cast(pc.if_else(valid, text, None), pa.float64()).to_numpy(zero_copy_only=False))


def _local_numbers(text: pa.Array, decimal: str | None, small: bool, name: str) -> Floats:
    values = _cast(text, pc.match_substring_regex(text, _PLAIN)).copy()
    odd = np.isnan(values)
    if decimal != "," and not matches(text.filter(odd), r"^[-+(]?[\d.,' \x{2019}]+([eE][-+]?\d+)?[-)]?$|^'").any():
        return values
    if small or (decimal != "," and not matches(text.filter(odd), ",").any()):
        text = text.filter(odd)
    else:
        odd[:] = True
    text = pc.replace_substring_regex(text, r"^'", "")
    text = pc.replace_substring_regex(text, r"^(?:\(([\d.,' ]+)\)|([\d.,' ]+)-)$", r"-\1\2")
    if not small:
        spaced = pc.match_substring_regex(text, _GROUPED % ("[ '\u2019]", "[.,]"))
        text = pc.if_else(spaced, pc.replace_substring_regex(text, "[ '\u2019]", ""), text)
        either = matches(text, _EITHER)
        by_commas, by_points = (matches(text, _GROUPED % marks) for marks in ((",", r"\."), (r"\.", ",")))
        if either.any():
            comma = (decimal or _decimal_mark(text, either, by_commas, by_points, name)) == ","
            by_commas = by_commas & ~(either & comma)
            by_points = by_points & ~(either & (not comma))
        text = pc.if_else(by_commas, pc.replace_substring(text, ",", ""), text)
        text = pc.if_else(by_points, pc.replace_substring(text, ".", ""), text)
    text = pc.replace_substring(text, ",", ".")
    values[odd] = _cast(text, pc.match_substring_regex(text, _PLAIN))
    return values


def _decimal_mark(text: pa.Array, either: Bools, by_commas: Bools, by_points: Bools, name: str) -> str:
    """The mark that the column's unambiguous cells use."""
    commas = (~either & (by_points | matches(text, r"^[+-]?\d*,\d+([eE].+)?$"))).sum()
    points = (~either & (by_commas | matches(text, r"^[+-]?\d*\.\d+([eE].+)?$"))).sum()
    doubtful = text.filter(either & by_commas)
    if commas != points or not len(doubtful):
        return "," if commas > points else "."
    raise Question(
        f"In '{name}', the comma in {doubtful[0].as_py()} could mark decimals or thousands. "
        "Say which is the decimal mark (--decimal , or --decimal .).",
        (Remedy("The comma marks decimals", {"decimal": ","}), Remedy("It marks thousands", {"decimal": "."})),
    )


def to_degrees(column: pd.Series) -> Floats:
    """Also reads hemisphere letters, and degrees with minutes and seconds."""
    values = to_numbers(column, small=True)
    odd = np.isnan(values)
    if odd.any() and column.dtype.kind not in "iuf":
        text = as_text(column[odd]).dictionary_encode()
        parsed = np.array([_angle(cell) for cell in text.dictionary.to_pylist()])
        values[odd] = parsed[text.indices.to_numpy()]
    return values


def _angle(cell: str) -> float:
    found = _SEXAGESIMAL.fullmatch(unicodedata.normalize("NFKC", cell[:40]).replace(",", "."))
    if not found:
        return np.nan
    before, degrees, minutes, seconds, after = found.groups()
    if (minutes and "." in degrees) or (seconds and "." in minutes) or (before + after in ("-N", "-E")):
        return np.nan
    if float(minutes or 0) > 60 or float(seconds or 0) > 60:
        return np.nan
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if {before, after} & {"-", "S", "W"} else size


def loose_numbers(column: pd.Series) -> Floats:
    """Numbers for recognising a column: never asks about the decimal mark."""
    return to_numbers(column, ".")


def share(flags: Bools) -> float:
    return float(flags.mean()) if len(flags) else 0.0
