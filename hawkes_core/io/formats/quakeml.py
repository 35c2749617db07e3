"""QuakeML, read as a stream. Each event gives its preferred origin and magnitude, or else its first."""

import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from hawkes_core.errors import HawkesError
from hawkes_core.io import limits
from hawkes_core.io.table import RawTable

_FIELDS = {
    ("origin", "time", "value"): "time",
    ("origin", "longitude", "value"): "longitude",
    ("origin", "latitude", "value"): "latitude",
    ("origin", "depth", "value"): "depth (m)",
    ("magnitude", "mag", "value"): "magnitude",
    ("magnitude", "type"): "magnitude type",
    ("type",): "event type",
    ("description", "text"): "description",
    ("preferredOriginID",): "origin",
    ("preferredMagnitudeID",): "magnitude",
}
_COLUMNS = ["id", *list(_FIELDS.values())[:-2]]
_MAX_DEPTH = 50
_CHUNK = 2**20


class _Events:
    """A parser target that keeps a row per event and no tree."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self._path: list[str] = []
        self._text: list[str] | None = None
        self._event: dict[str, str] = {}
        self._parts: dict[str, list[dict[str, str]]] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        path = self._path
        path.append(tag.rpartition("}")[2])
        if path[0].lower() != "quakeml" or len(path) > _MAX_DEPTH:
            raise HawkesError("The file is XML but not QuakeML. Export the events as QuakeML, GeoJSON or CSV.")
        if len(path) == 3:
            self._event = {"id": attributes.get("publicID", "")}
            self._parts = {"origin": [], "magnitude": []}
        elif len(path) == 4 and path[3] in self._parts:
            self._parts[path[3]].append({"id": attributes.get("publicID", "").strip()})
            limits.check_shape(len(self._parts[path[3]]))
        self._text = [] if tuple(path[3:]) in _FIELDS else None

    def data(self, text: str) -> None:
        if self._text is not None and len(self._text) < 100:
            self._text.append(text)

    def end(self, tag: str) -> None:
        path = self._path
        if self._text is not None:
            holder = self._parts[path[3]][-1] if path[3] in self._parts else self._event
            holder.setdefault(_FIELDS[tuple(path[3:])], "".join(self._text).strip())
            self._text = None
        elif path[2:] == ["event"]:
            values = dict(self._event)
            for kind, parts in self._parts.items():
                preferred = values.pop(kind, None)
                values = next((p for p in parts if p["id"] == preferred), parts[0] if parts else {}) | values
            self.rows.append([values.get(column, "") for column in _COLUMNS])
            limits.check_shape(len(self.rows))
        path.pop()


def read(data: bytes) -> RawTable:
    limits.check_shape(data.count(b"<event ") + data.count(b"<event>"))
    limits.check_cells(data.count(b"<"))
    events = _Events()
    parser = DefusedXMLParser(target=events, encoding="utf-8", forbid_dtd=True)
    try:
        data = data.lstrip()
        for start in range(0, len(data), _CHUNK):
            parser.feed(data[start : start + _CHUNK])
        parser.close()
    except DefusedXmlException:
        raise HawkesError(
            "The XML has a DOCTYPE or defines entities, which QuakeML does not use and which are never expanded. "
            "Remove them, or export the file again."
        ) from None
    except ParseError as error:
        raise HawkesError(f"The XML is damaged or incomplete ({error}). Download it again.") from None
    frame = pd.DataFrame(events.rows, columns=_COLUMNS, dtype="str")
    withdrawn = (frame["event type"] == "not existing").to_numpy()
    return RawTable(frame, "QuakeML", faults={"withdrawn by the publisher": withdrawn})
