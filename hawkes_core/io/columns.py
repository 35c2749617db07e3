"""Which column means what."""

from hawkes_core.errors import HawkesError
from hawkes_core.io.options import DataOptions
from hawkes_core.io.results import Columns, Notice
from hawkes_core.io.table import RawTable


def guess_columns(table: RawTable, options: DataOptions | None = None) -> Columns:
    """The columns that ``load`` would use. Never fails: what cannot be found is left empty."""
    options = options or DataOptions()

    def find(*names: str) -> str | None:
        return next((column for name in names for column in table.columns if column.lower() == name), None)

    time, magnitude = find("t", "time", "date", "time_string"), find("mag", "magnitude", "m")
    kind = find("primary type") if "magType" in table.columns else find("primary type", "type")
    return Columns(
        options.time_column or ((time,) if time else ()),
        options.x_column or find("longitude", "lon", "x"),
        options.y_column or find("latitude", "lat", "y"),
        None if options.no_types else options.type_column or kind,
        options.magnitude_column or magnitude,
    )


def require_columns(table: RawTable, options: DataOptions) -> Columns:
    columns = guess_columns(table, options)
    if not columns.time or not {*columns.time, columns.x, columns.y} <= set(table.columns):
        raise HawkesError("The time or place columns were not found. Choose them.")
    return columns


def column_notices(table: RawTable, columns: Columns, options: DataOptions) -> list[Notice]:
    return []
