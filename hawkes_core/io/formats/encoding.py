"""Bytes in any common encoding, as UTF-8 with plain line ends."""

import codecs
import re
from dataclasses import dataclass

from hawkes_core.errors import HawkesError
from hawkes_core.io.parse import names

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NON_LATIN = ("cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "cp1253", "cp1256", "cp1255", "koi8_r")
_SAMPLE = 2**16
_CHUNK = 2**24


@dataclass(frozen=True)
class Text:
    data: bytes
    encoding: str
    guessed: bool


def to_utf8(data: bytes, encoding: str | None) -> Text | None:
    """None where the bytes are not text."""
    chosen = encoding or _marked(data)
    guessed = False
    if chosen is None or codecs.lookup(chosen).name.startswith("utf-8"):
        if _is_binary(data[:_SAMPLE]):
            return None
        data = data.removeprefix(codecs.BOM_UTF8)
        if _is_utf8(data):
            return Text(_plain(data), "utf-8", False)
        if encoding is None:
            chosen = _guess(data)
            guessed = True
    assert chosen is not None
    try:
        text = _decode(data, chosen, strict=encoding is not None)
    except UnicodeError:
        raise HawkesError(f"The file is not in {chosen}. Choose another encoding, or leave it to be guessed.") from None
    return Text(_plain(text.removeprefix("\ufeff").encode(errors="replace")), chosen, guessed)


def _decode(data: bytes, encoding: str, *, strict: bool) -> str:
    if strict or encoding != "utf-8":
        return data.decode(encoding, "strict" if strict else "replace")
    text = data.decode("utf-8", "surrogateescape")  # a few Windows letters pasted into a UTF-8 file
    return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _plain(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", b"").removesuffix(b"\x1a")


def _marked(data: bytes) -> str | None:
    """What a byte-order mark, the zero bytes of UTF-16 or an XML declaration says."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:1000]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 5 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", head):
        name = declared[1].decode()
        try:
            return name if b"<?xml".decode(name) == "<?xml" else None
        except (LookupError, UnicodeError):
            return None
    return None


def _is_binary(head: bytes) -> bool:
    control = len(head) - len(head.translate(None, bytes([*range(1, 9), *range(14, 26)])))
    return control > 2 + len(head) / 50 or head.count(0) > 0.6 * len(head)


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _guess(data: bytes) -> str:
    """Judge by the cells that are not ASCII, since digits and commas drown them in a whole file."""
    pieces: dict[bytes, None] = {}
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 40) if first else 0
    for piece in re.split(rb'[,;\t\r\n"]+', data[start : start + 16 * _SAMPLE]):
        if not piece.isascii() and len(pieces) < 2000:
            pieces[piece[:200]] = None
    sample = b"\n".join(pieces)
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) >= 2 * as_utf8.count("\ufffd"):
        return "utf-8"
    head = data[:4096]
    known = {name: _known_words(head.decode(name, "replace")) for name in _NON_LATIN}
    best = max(known, key=known.__getitem__)
    if known[best] >= 2:
        return best
    high = len(re.findall(rb"[\x80-\xff]", sample))
    in_latin_words = len(re.findall(rb"(?<=[A-Za-z0-9]{2})[\x80-\xff]|[\x80-\xff](?=[a-z]{2}|[A-Z]{2})", sample))
    alone = len(re.findall(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])", sample))
    if max(in_latin_words, alone) < 0.45 * high:
        from charset_normalizer import from_bytes  # slow to import, and rarely needed

        if match := from_bytes(sample, cp_isolation=list(_NON_LATIN)).best():
            # Chinese is also valid in the Korean code page, where it comes out strewn with hanja.
            hanja = len(re.findall("[\u4e00-\u9fff\uf900-\ufaff]", str(match)))
            return "gb18030" if match.encoding == "cp949" and hanja > high / 20 else str(match.encoding)
    if re.search(rb"[\xdd\xfd\xf0\xfe\xde\xd0]", sample) or re.search(rb"(?i)enlem", head):
        return "cp1254"
    return "cp1250" if re.search(rb"[A-Za-z][\xb3\xb9\x9f\xbf][a-z]|[\x8d\x8f\x9d]", sample) else "cp1252"


def _known_words(head: str) -> int:
    vocabulary = names.LONGITUDE | names.LATITUDE | names.DATE | names.CLOCK
    cells = re.split(r"[,;\t|\n]", head)[:200]
    return len({word for cell in cells for word in names.words(cell) if word in vocabulary and not word.isascii()})
