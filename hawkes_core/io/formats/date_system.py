"""Whether a workbook counts its days from 1904, as Excel for the Mac once did, or from 1900.

The workbook parser applies this to cells that are formatted as dates, but does not tell which it is. A bare day
number needs it too: the two systems are 1,462 days apart.
"""

import re
import struct

from hawkes_core.io.formats import archives

_HEAD_BYTES = 2**22
"""The setting comes before the sheets' content."""
_SETTINGS = {
    "xl/workbook.xml": rb"""<(\w+:)?workbookPr\s[^>]*\bdate1904\s*=\s*["'](1|true)["']""",
    "content.xml": rb"""<table:null-date\s[^>]*date-value\s*=\s*["']1904-01-01""",
}

# Record numbers in the binary formats.
_XLSB_WORKBOOK_PROPERTIES = 0x99
_XLS_DATE_MODE = 0x22
_XLS_END = 0x0A
_XLS_START = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00")
"""The first record of a workbook from Excel 5 or later."""


def counts_from_1904(data: bytes) -> bool:
    if not archives.is_zip(data):
        return _xls_counts_from_1904(data)
    for member, setting in _SETTINGS.items():
        if re.search(setting, archives.member_head(data, member, _HEAD_BYTES)):
            return True
    return _xlsb_counts_from_1904(archives.member_head(data, "xl/workbook.bin", _HEAD_BYTES))


def _xls_counts_from_1904(data: bytes) -> bool:
    """A record is its number and its length, in two bytes each, and then its content."""
    start = _XLS_START.search(data)
    position = start.start() if start else len(data)
    while position + 6 <= len(data):
        number, length, value = struct.unpack_from("<HHH", data, position)
        if number in (_XLS_DATE_MODE, _XLS_END):
            return bool(number == _XLS_DATE_MODE and value == 1)
        position += 4 + length
    return False


def _xlsb_counts_from_1904(part: bytes) -> bool:
    """The setting is the lowest bit of the workbook's properties."""
    position = 0
    while position < len(part):
        number, position = _packed_number(part, position)
        length, position = _packed_number(part, position)
        if number == _XLSB_WORKBOOK_PROPERTIES:
            return any(byte & 1 for byte in part[position : position + 1])
        position += length
    return False


def _packed_number(part: bytes, position: int) -> tuple[int, int]:
    """A number and the position after it. Each of up to four bytes holds 7 bits, and its top bit says "more"."""
    number = 0
    for index, byte in enumerate(part[position : position + 4]):
        number += (byte & 0x7F) << (7 * index)
        if byte < 0x80:
            return number, position + index + 1
    return number, len(part)
