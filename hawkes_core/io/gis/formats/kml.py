"""KML, read as a stream. Links, styles and overlays are passed over, and entities are refused."""

import re

import numpy as np
import pandas as pd
import shapely
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.io import limits as table_limits
from hawkes_core.io.gis import limits, systems
from hawkes_core.io.gis.features import Features, Wanted
from hawkes_core.io.gis.formats.rings import polygon
from hawkes_core.io.table import unique_names

_MAX_DEPTH = 100
_CHUNK = 2**20
_COLUMNS = {
    ("Placemark", "name"): "name",
    ("TimeStamp", "when"): "time",
    ("TimeSpan", "begin"): "time",
}
_NUMBERS_PER_VERTEX = 3
_LINKS_LEFT = "The KML links to other files or addresses. They are never opened, so their shapes are left out."


def recognise(text: bytes) -> bool:
    return bool(re.match(rb"\s*<", text) and re.search(rb"<(\w+:)?kml[\s>]", text[:4096]))


class _Placemarks:
    """A parser target that keeps a shape and a row for each placemark, and no tree."""

    def __init__(self, wanted: Wanted) -> None:
        self.shapes: list[shapely.Geometry | None] = []
        self.rows: list[dict[str, str]] = []
        self.has_links = False
        self._wanted = wanted
        self._path = [""]
        self._text: list[str] = []
        self._field = ""
        self._row: dict[str, str] = {}
        self._parts: list[shapely.Geometry] = []
        self._rings: list[Floats] = []
        self._n_vertices = 0
        self._n_rings = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        self._path.append(tag)
        self._text = []
        if len(self._path) > _MAX_DEPTH:
            raise HawkesError("The KML is nested too deeply. Export it again.")
        if tag == "Placemark":
            self._row = {}
            self._parts = []
        elif tag == "Polygon":
            self._rings = []
        elif tag in ("Data", "SimpleData"):
            self._field = attributes.get("name", "")
        elif tag == "NetworkLink":
            self.has_links = True

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, _: str) -> None:
        tag = self._path.pop()
        parent = self._path[-1]
        text = "".join(self._text).strip()
        self._text = []
        if (parent, tag) in _COLUMNS:
            self._row[_COLUMNS[parent, tag]] = text
        elif tag == "SimpleData" or (parent, tag) == ("Data", "value"):
            self._row[self._field] = text
        elif tag == "coordinates" and text:
            self._add(self._vertices(text))
        elif tag == "Polygon":
            self._parts.append(polygon(self._rings))
        elif tag == "Placemark":
            self._end_placemark()

    def _vertices(self, text: str) -> Floats:
        # A vertex has one comma or two, so this is the least number that the text can hold.
        self._wanted.check_size(0, self._n_vertices + text.count(",") / (_NUMBERS_PER_VERTEX - 1))
        tuples = " ".join(text.split()).replace(", ", ",").replace(" ,", ",").split()
        self._n_vertices += len(tuples)
        self._wanted.check_size(0, self._n_vertices)
        return np.array([vertex.split(",")[:2] for vertex in tuples], dtype=float).reshape(len(tuples), 2)

    def _add(self, vertices: Floats) -> None:
        if self._path[-1] == "Point":
            self._parts.append(shapely.Point(vertices[0]))
            return
        self._n_rings += 1
        limits.check_rings(self._n_rings)
        if "outerBoundaryIs" in self._path:
            self._rings.insert(0, vertices)
        elif "innerBoundaryIs" in self._path:
            self._rings.append(vertices)
        elif len(vertices) > 1:
            self._parts.append(shapely.LineString(vertices))

    def _end_placemark(self) -> None:
        if len(self._parts) > 1:
            self.shapes.append(shapely.GeometryCollection(self._parts))
        else:
            self.shapes.append(self._parts[0] if self._parts else None)
        self.rows.append(self._row)
        self._wanted.check_size(len(self.rows))


def read(text: bytes, wanted: Wanted) -> Features:
    wanted.check_size(text.count(b"</Placemark>"))
    table_limits.check_cells(text.count(b"<"))
    placemarks = _Placemarks(wanted)
    _parse(text.lstrip(), placemarks)
    if placemarks.has_links and not placemarks.rows:
        raise HawkesError(
            "The KML holds only a link to another file or address, and links are never followed. "
            "Export the shapes themselves, without a network link."
        )
    keys = list(dict.fromkeys(key for row in placemarks.rows for key in row))
    wanted.check_size(len(placemarks.rows), columns=len(keys))
    table = pd.DataFrame(placemarks.rows, columns=keys, dtype="str").set_axis(unique_names(keys), axis=1)
    remarks = (_LINKS_LEFT,) if placemarks.has_links else ()
    return Features(np.array(placemarks.shapes, dtype=object), table, "KML", systems.DEGREES, remarks=remarks)


def _parse(text: bytes, placemarks: _Placemarks) -> None:
    parser = DefusedXMLParser(target=placemarks, encoding="utf-8", forbid_dtd=True)
    try:
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
        parser.close()
    except DefusedXmlException:
        raise HawkesError(
            "The KML has a DOCTYPE or defines entities, which are never expanded. "
            "Remove them, or export the file again."
        ) from None
    except ParseError as error:
        raise HawkesError(f"The KML is damaged or incomplete ({error}). Export it again.") from None
    except HawkesError:
        raise
    except (ValueError, shapely.errors.ShapelyError):
        raise HawkesError("The KML has coordinates that are not numbers. Export it again.") from None
