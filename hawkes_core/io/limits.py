"""How much the readers take. Past a limit they refuse before using the memory."""

from hawkes_core.errors import HawkesError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_SHEET_MEMORY = 2 * 2**30
MAX_JSON_VALUES = 25_000_000
MAX_TYPES = 20

_CUT = "Export a shorter period, a smaller region or fewer columns."


def check_upload(size: int) -> None:
    if size > MAX_UPLOAD_BYTES:
        raise HawkesError(
            f"The file is larger than the upload limit of {MAX_UPLOAD_BYTES / 2**20:g} MB. "
            "Zip it, or export a shorter period or fewer columns."
        )


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise HawkesError(f"The file's contents are larger than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GB. {_CUT}")


def check_shape(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise HawkesError(f"The file has more rows than the limit of {MAX_ROWS:,} events. {_CUT}")
    if columns > MAX_COLUMNS:
        raise HawkesError(
            f"The file has more columns than the limit of {MAX_COLUMNS:,}. Keep one event per row, "
            "with its time, place and type."
        )
    check_cells(rows * columns)


def check_lines(count: int) -> None:
    """A first, cheap test of a text table. Blank lines, and line breaks in cells, are not rows."""
    check_shape(count // 3)


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise HawkesError(f"The file has more cells than the limit of {MAX_CELLS:,}. {_CUT}")


def check_json(containers: int, values: int) -> None:
    """JSON is parsed whole, at some 100 bytes a value, so it has a lower limit than a table."""
    if 2 * containers + values > MAX_JSON_VALUES:
        raise HawkesError(f"The JSON has more values than the limit of {MAX_JSON_VALUES:,}. Export it as CSV.")
