"""From bytes to features. The content decides the format, and the names in a zip only pair a Shapefile's parts."""

import re

from hawkes_core.errors import HawkesError
from hawkes_core.io.formats import archives, encoding
from hawkes_core.io.gis.features import Features, Wanted, choose_layer
from hawkes_core.io.gis.files import SHAPEFILE_START
from hawkes_core.io.gis.formats import geojson, geopackage, kml, shapefile

FORMATS = "GeoJSON, a zipped Shapefile, GeoPackage or KML"
_MAX_WRAPPERS = 3
_MAX_LAYERS = 200
_GIS_MEMBER = re.compile(r"(?i)\.((geo)?json|gpkg|km[lz]|zip)$")
_HIDDEN_MEMBER = re.compile(r"(^|/)(__MACOSX/|\.[^./])")


def read_features(data: bytes, wanted: Wanted, layer: str | None = None) -> Features:
    """One layer of a file. ``layer`` chooses among several, in a GeoPackage or a zip."""
    for _ in range(_MAX_WRAPPERS + 1):
        if archives.is_compressed(data):
            data = archives.decompress(data)
        elif not archives.is_zip(data):
            return _from_plain(data, wanted, layer)
        elif shapefiles := shapefiles_in(data):
            return shapefile.read(data, shapefiles, wanted, layer)
        else:
            data, layer = _only_member(data, layer)
    raise HawkesError("The file is an archive inside other archives. Unpack it, and give the file of shapes.")


def shapefiles_in(data: bytes) -> dict[str, dict[str, str]]:
    layers = shapefile.layers_in(_members(data))
    if len(layers) > _MAX_LAYERS:
        raise HawkesError(f"The zip holds more Shapefiles than the limit of {_MAX_LAYERS}. Zip the one that you need.")
    return layers


def _members(data: bytes) -> list[str]:
    names = [info.filename for info in archives.zip_members(data) if not info.is_dir()]
    return [name for name in names if not _HIDDEN_MEMBER.search(name)]


def _only_member(data: bytes, layer: str | None) -> tuple[bytes, str | None]:
    """The GIS file in a zip, and the choice of layer unless choosing that file used it up."""
    members = _members(data)
    candidates = [name for name in members if _GIS_MEMBER.search(name)]
    if not candidates and any(name.lower().endswith((".dbf", ".prj")) for name in members):
        raise shapefile.missing_parts(".shp file (the shapes)")
    if not candidates:
        raise HawkesError(f"The zip holds no file of shapes. Give {FORMATS}.")
    if len(candidates) == 1:
        return archives.member(data, candidates[0]), layer
    # The main file of a KMZ is doc.kml, and any others are there for it to link to.
    suitable = {name: name == "doc.kml" or "doc.kml" not in candidates for name in candidates}
    return archives.member(data, choose_layer(suitable, layer)), None


def _from_plain(data: bytes, wanted: Wanted, layer: str | None) -> Features:
    if data.startswith(geopackage.START):
        return geopackage.read(data, wanted, layer)
    if data.startswith(SHAPEFILE_START):
        raise shapefile.missing_parts("other parts")
    if not data.strip():
        raise HawkesError("The file is empty. Export or download it again.")
    text = encoding.to_utf8(data, None)
    if text is not None and kml.recognise(text.data):
        return kml.read(text.data, wanted)
    if text is not None and re.match(rb"[\s\x1e]*[{\[]", text.data):
        return geojson.read(text.data)
    raise HawkesError(f"The file is not {FORMATS}. Save the shapes in one of these formats.")
