"""A program that writes a workbook's sheets as CSV. It imports nothing from this package, to start fast.

The workbook parser lays a sheet out as a full grid and ends the whole process when that does not fit, which a
tiny file can bring about with one far-away cell or one long text in many cells. So it runs apart from the app,
with a cap on its memory.

Arguments: the limits on memory, bytes and cells, then optionally a sheet name. The workbook comes on standard
input. Output: a JSON line of sheet names, then per sheet a JSON line [name, bytes] and that many bytes.
"""

import contextlib
import csv
import datetime
import io
import json
import sys

DAMAGED = 3
LOCKED = 4
TOO_LARGE = 5


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell).replace("\r", " ").replace("\n", " ").replace("\0", "")


def _dump(max_bytes: int, max_cells: int, wanted: list[str]) -> int:
    import python_calamine as calamine

    out = sys.stdout.buffer
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
        out.write(json.dumps([sheet.name for sheet in sheets]).encode() + b"\n")
        for name in (sheet.name for sheet in sheets):
            if wanted and name.casefold() != wanted[0].casefold():
                continue
            sheet = book.get_sheet_by_name(name)
            if sheet.end is None:
                continue
            if (sheet.end[0] + 1) * sheet.width > max_cells:
                return TOO_LARGE
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            for row in sheet.iter_rows():
                max_bytes -= writer.writerow(map(_text, row))
                if max_bytes < 0:
                    return TOO_LARGE
            data = text.getvalue().encode(errors="replace")
            out.write(json.dumps([name, len(data)]).encode() + b"\n" + data)
    except calamine.PasswordError:
        return LOCKED
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # the parser's panics are not Exceptions
        return TOO_LARGE if "limit exceeded" in str(error) else DAMAGED
    return 0


if __name__ == "__main__":
    memory, size, cell_count = map(int, sys.argv[1:4])
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    sys.exit(_dump(size, cell_count, sys.argv[4:]))
