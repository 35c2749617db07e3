"""From a path, bytes or a DataFrame to a raw table."""

import gzip
import io
import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from hawkes_core.errors import HawkesError
from hawkes_core.io.options import DataOptions
from hawkes_core.io.table import RawTable, unique_names

Source: TypeAlias = str | os.PathLike[str] | bytes | pd.DataFrame


def read_table(source: Source, options: DataOptions | None = None, *, name: str | None = None) -> RawTable:
    """The rows and columns of a file. ``name`` is an upload's file name."""
    if isinstance(source, pd.DataFrame):
        return RawTable(source.set_axis(unique_names(source.columns), axis=1), "DataFrame", name or "events")
    try:
        data = source if isinstance(source, bytes) else Path(source).read_bytes()
        data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
        frame = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise HawkesError(f"The file cannot be read ({error}). Check that it is a CSV file.") from None
    name = name or ("events" if isinstance(source, bytes) else Path(source).name)
    return RawTable(frame, "delimited text", name.split(".")[0], ",", "utf-8", 1)
