"""Events, and writers that save them in each form that the readers take."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyproj

from hawkes_core.io import DataOptions, load

UNITS = ["year", "month", "day", "hour", "minute", "second"]


def events(seed=0, count=60):
    """A frame as ``Catalogue.to_frame`` gives it, with times to the millisecond."""
    rng = np.random.default_rng(seed)
    milliseconds = np.sort(rng.integers(0, 500 * 86_400_000, count))
    return pd.DataFrame(
        {
            "time": (np.datetime64("2019-11-20") + milliseconds.astype("timedelta64[ms]")).astype("M8[us]"),
            "longitude": rng.uniform(-118, -116, count).round(5),
            "latitude": rng.uniform(33, 36, count).round(5),
            "type": rng.choice(["Théft, petty", "Assault", "NA"], count),
            "magnitude": rng.uniform(2, 6, count).round(1),
        }
    )


def text(content, **options):
    """Load a file given as text."""
    return load(content.encode(), DataOptions(**options))


def kinds(loaded):
    return [notice.kind for notice in loaded.notices]


def remedied(loaded, kind):
    (notice,) = (notice for notice in loaded.notices if notice.kind == kind)
    return load(loaded.table, notice.remedy.apply(loaded.options))


def assert_same_events(catalogue, frame, *, types=True, degrees=2e-9, seconds=1e-6):
    found = catalogue.to_frame()
    if catalogue.projection:  # the way to km and back is good to a millimetre, so both sides take it
        lon, lat = catalogue.projection.inverse(*catalogue.projection.forward(frame.longitude, frame.latitude))
        frame = frame.assign(longitude=lon.round(9), latitude=lat.round(9))
    assert len(found) == len(frame)
    # Rounding may reorder ties, so both sides are sorted by rounded keys.
    found, frame = (
        table.iloc[np.lexsort([table["type"].astype(str) if types else table.iloc[:, 2].round(5),
                               table.iloc[:, 2].round(5), table.iloc[:, 1].round(5), table.iloc[:, 0]])]
        for table in (found, frame)
    )  # fmt: skip
    gaps = found.iloc[:, 0].to_numpy() - frame.iloc[:, 0].to_numpy()
    assert np.abs(gaps / np.timedelta64(1, "s") if gaps.dtype.kind == "m" else gaps).max() <= seconds
    assert list(found.columns[1:3]) == list(frame.columns[1:3])
    np.testing.assert_allclose(found.iloc[:, 1:3], frame.iloc[:, 1:3], rtol=0, atol=degrees)
    if types:
        assert list(found["type"].astype(str)) == list(frame["type"].astype(str))
    if "magnitude" in frame:
        np.testing.assert_allclose(found["magnitude"], frame["magnitude"], rtol=1e-12)


def csv(frame, **options):
    return frame.to_csv(index=False, **options).encode()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def excel(frame, **others):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        for name, sheet in others.items():
            sheet.to_excel(writer, sheet_name=name, index=False)
        frame.to_excel(writer, sheet_name="events", index=False, startrow=2, startcol=1)
    return stream.getvalue()


def geojson(frame):
    rest = frame.drop(columns=["longitude", "latitude"]).to_json(orient="records", date_format="iso", date_unit="us")
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [x, y, 5]}, "properties": properties}
        for x, y, properties in zip(frame.longitude, frame.latitude, json.loads(rest), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def quakeml(frame):
    """Each event's preferred origin comes second, after a wrong one."""

    def origin(name, time, x, y):
        values = {"time": f"{time.isoformat()}Z", "longitude": x, "latitude": y}
        return (
            f'<origin publicID="{name}">{"".join(f"<{k}><value>{v}</value></{k}>" for k, v in values.items())}</origin>'
        )

    body = "".join(
        f'<event publicID="e{row.Index}"><description><text>{escape(str(row.type))}</text></description>'
        + origin(f"old{row.Index}", pd.Timestamp("2000"), 1, 1)
        + origin(f"o{row.Index}", row.time, row.longitude, row.latitude)
        + f"<magnitude><mag><value>{getattr(row, 'magnitude', '')}</value></mag></magnitude>"
        + f"<preferredOriginID>o{row.Index}</preferredOriginID></event>"
        for row in frame.itertuples()
    )
    root = 'q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"'
    return f'<?xml version="1.0"?><{root}><eventParameters>{body}</eventParameters></q:quakeml>'.encode()


def _decimal_years(time):
    return time.dt.year + (time - time.dt.to_period("Y").dt.start_time) / pd.Timedelta(days=1) / (
        365 + time.dt.is_leap_year
    )


def _parts(time):
    parts = {unit: getattr(time.dt, unit) for unit in UNITS}
    return parts | {"second": time.dt.second + time.dt.microsecond / 1e6}


def _magnitudes(frame):
    return frame.get("magnitude", pd.Series(np.nan, frame.index))


def zmap(frame):
    _, month, day, hour, minute, second = _parts(frame.time).values()
    columns = [frame.longitude, frame.latitude, _decimal_years(frame.time).round(3), month, day]
    columns += [_magnitudes(frame), day * 0 + 8.5, hour, minute, second]
    return csv(pd.concat(columns, axis=1), sep=" ", header=False, na_rep="NaN")


def fdsn(frame):
    columns = {"#EventID": frame.index, "Time": _iso(frame), "Latitude": frame.latitude}
    columns |= {"Longitude": frame.longitude, "Depth/km": 5, "MagType": "ML", "Magnitude": _magnitudes(frame)}
    return csv(pd.DataFrame(columns), sep="|")


def csep(frame):
    columns = [frame.longitude, frame.latitude, _magnitudes(frame), _iso(frame)]
    return csv(pd.concat(columns, axis=1).assign(depth=5, catalog=-1, event=""), header=False)


def _iso(frame):
    return frame.time.dt.strftime("%Y-%m-%dT%H:%M:%S.%f")


def _timed(frame, **columns):
    return pd.concat([pd.DataFrame(columns), frame.drop(columns="time")], axis=1)


def _spelled(pattern):
    return lambda frame: frame.assign(time=frame.time.dt.strftime(pattern))


def _since(frame, origin, **unit):
    return (frame.time - pd.Timestamp(origin)) / pd.Timedelta(**unit)


def _placed(frame, **columns):
    return frame.drop(columns=["longitude", "latitude"]).assign(**columns)


def projected(frame, crs):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(frame.longitude, frame.latitude)
    return _placed(frame, Easting=x, Northing=y)


def _mixed_offsets(frame):
    zones = ["America/Los_Angeles", "Asia/Kolkata", "UTC"]
    stamps = frame.time.dt.tz_localize("UTC")
    return frame.assign(time=[stamp.tz_convert(zones[i % 3]).isoformat() for i, stamp in enumerate(stamps)])


def _padded(frame):
    lines = frame.to_csv(index=False, sep=";").splitlines()
    return "\n\n".join(" ; ".join(line.split(";")) for line in lines).encode()


TIME_FORMS = {
    "iso with Z": _spelled("%Y-%m-%dT%H:%M:%S.%fZ"),
    "12-hour": _spelled("%m/%d/%Y %I:%M:%S.%f %p"),
    "day first": _spelled("%d/%m/%Y %H:%M:%S.%f"),
    "dotted": _spelled("%d.%m.%Y %H:%M:%S.%f"),
    "month names": _spelled("%d %b %Y %H:%M:%S.%f"),
    "mixed offsets": _mixed_offsets,
    "epoch seconds": lambda f: f.assign(time=_since(f, "1970", seconds=1)),
    "epoch milliseconds": lambda f: f.assign(time=_since(f, "1970", milliseconds=1)),
    "excel serials": lambda f: f.assign(time=_since(f, "1899-12-30", days=1)),
    "decimal years": lambda f: f.assign(time=_decimal_years(f.time)),
    "date and time": lambda f: _timed(f, Date=f.time.dt.date, Time=f.time.dt.strftime("%H:%M:%S.%f")),
    "calendar fields": lambda f: _timed(f, **_parts(f.time)),
}
PLACE_FORMS = {
    "well-known text": lambda f: _placed(
        f, geometry=[f"POINT ({x} {y})" for x, y in zip(f.longitude, f.latitude, strict=True)]
    ),
    "pairs": lambda f: _placed(f, Location=[f"({y}, {x})" for x, y in zip(f.longitude, f.latitude, strict=True)]),
    "0 to 360": lambda f: f.assign(longitude=f.longitude % 360),
    "german": lambda f: _placed(f, Breitengrad=f.latitude, Längengrad=f.longitude),
    "russian": lambda f: _placed(f, Широта=f.latitude, Долгота=f.longitude),
    "chinese": lambda f: _placed(f, 经度=f.longitude, 纬度=f.latitude),
}
TEXT_FORMS = {
    "csv": csv,
    "tsv": lambda f: csv(f, sep="\t"),
    "spaces": lambda f: csv(f, sep=" "),
    "decimal comma": lambda f: csv(f, sep=";", decimal=","),
    "quoted decimal comma": lambda f: csv(f, decimal=","),
    "byte-order mark": lambda f: csv(f, lineterminator="\r\n").decode().encode("utf-8-sig"),
    "utf-16": lambda f: csv(f, sep="\t").decode().encode("utf-16"),
    "capitals": lambda f: csv(f.rename(columns=str.upper)),
    "padded": _padded,
    "title lines": lambda f: b"Events, as exported\nLatitude: 30 to 40,Longitude: -120 to -110\n\n" + csv(f),
    "commented header": lambda f: b"# made by hand\n# " + csv(f) + b"# the end\n",
}
WRAPPERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"readme.txt": "About the data.", "__MACOSX/._a": "x", "data/a": data}),
}
TABLE_FORMS = {**TEXT_FORMS, "excel": excel, "parquet": lambda f: f.to_parquet()}
SEISMIC_FORMS = {"quakeml": quakeml, "fdsn": fdsn, "zmap": zmap, "csep": csep}
