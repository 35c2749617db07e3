"""How fast a large CSV is read, and how fast oversized files are refused.

python benchmarks/reading.py [--rows N] [--repeats N] [--limits]
"""

import argparse
import gzip
import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from hawkes_core.io import limits, load

MB = 2**20
LAYOUTS = {
    "ISO times, magnitudes": "%Y-%m-%dT%H:%M:%S.%f",
    "12-hour times, 30 types": "%m/%d/%Y %I:%M:%S %p",
    "whole minutes, 30 types": "%Y-%m-%d %H:%M",
}


def write_events(path: Path, rows: int, layout: str) -> None:
    rng = np.random.default_rng(0)
    times = np.datetime64("2015-01-01") + rng.integers(0, 3 * 10**14, rows).astype("timedelta64[us]")
    frame = pd.DataFrame({"time": pd.Series(times).dt.strftime(LAYOUTS[layout])})
    frame["latitude"] = rng.uniform(41.6, 42.0, rows).round(6)
    frame["longitude"] = rng.uniform(-87.9, -87.5, rows).round(6)
    if "types" in layout:
        frame["type"] = rng.choice([f"KIND {number}" for number in range(30)], rows)
    else:
        frame["mag"] = (1 + rng.exponential(0.43, rows)).round(2)
    frame.to_csv(path, index=False)


def seconds(work: Callable[[], object]) -> tuple[float, float]:
    """By the clock, and on the processor."""
    wall = time.perf_counter()
    cpu = time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def compare(path: Path, pattern: str, repeats: int) -> str:
    runs = [
        (seconds(lambda: pd.to_datetime(pd.read_csv(path)["time"], format=pattern)), seconds(lambda: load(path)))
        for _ in range(repeats)
    ]
    bare, ours = np.min(runs, axis=0)
    return " | ".join(f"{o:.2f} s / {b:.2f} s = {o / b:.2f}" for o, b in zip(ours, bare, strict=True))


def oversized_files() -> dict[str, Callable[[], bytes]]:
    def zipped(parts: dict[str, list[bytes]]) -> bytes:
        with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, chunks in parts.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    member.writelines(chunks)
        return stream.getvalue()

    def workbook(text: bytes, rows: int) -> bytes:
        sheet = b'<sheets><sheet name="a" sheetId="1" r:id="a"/></sheets>'
        link = b'<Relationship Id="%s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/%s" Target="%s"/>'  # noqa: E501
        row = b'<row><c t="s"><v>0</v></c></row>'
        return zipped(
            {
                "_rels/.rels": [
                    b"<Relationships>",
                    link % (b"b", b"officeDocument", b"xl/workbook.xml"),
                    b"</Relationships>",
                ],
                "xl/workbook.xml": [b'<workbook xmlns:r="r">', sheet, b"</workbook>"],
                "xl/_rels/workbook.xml.rels": [
                    b"<Relationships>",
                    link % (b"a", b"worksheet", b"worksheets/a.xml"),
                    b"</Relationships>",
                ],
                "xl/sharedStrings.xml": [b"<sst><si><t>", text, b"</t></si></sst>"],
                "xl/worksheets/a.xml": [b"<worksheet><sheetData>", row * rows, b"</sheetData></worksheet>"],
            }
        )

    def parquet(column: pa.Array) -> bytes:
        options = {"store_schema": False, "write_statistics": False, "dictionary_pagesize_limit": 4 * MB}
        pq.write_table(pa.table({"type": column}), stream := io.BytesIO(), **options)
        return stream.getvalue()

    header = b"t,x,y\n"
    block = b"1.5,2,3\n" * (MB // 8)
    return {
        "CSV, one row too many": lambda: header + b"1.5,2,3\n" * (limits.MAX_ROWS + 1),
        "gzip of 8 GB": lambda: gzip.compress(header) + gzip.compress(block * 16) * 512,
        "gzip of 900 MB, 118 million rows": lambda: gzip.compress(header) + gzip.compress(block * 10) * 90,
        "zip of 1.1 GB": lambda: zipped({"a.csv": [header, *[block] * 1100]}),
        "Excel, 1 MB of text in 100,000 cells": lambda: workbook(b"x" * MB, 100_000),
        "Parquet, 1 MB of text in 100,000 cells": lambda: parquet(
            pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * MB])
        ),
        "Parquet, 50 million rows": lambda: parquet(pa.array(np.zeros(50_000_000, np.int8))),
        "JSON, 30 million lists": lambda: b"[" + b"[]," * 30_000_000 + b"[]]",
    }


def refusal(path: Path) -> str:
    """Read in a fresh process, to see its peak memory (Linux), that of its own children included."""
    script = """if True:
        import re, resource, sys, time
        from hawkes_core.errors import HawkesError
        from hawkes_core.io import load
        start = time.perf_counter()
        try:
            load(sys.argv[1])
            sys.exit("was not refused")
        except HawkesError as error:
            own = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
            peak = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) // 1024
            print(f"{time.perf_counter() - start:.1f} s | {peak} MB | {error}")
    """
    return subprocess.check_output([sys.executable, "-c", script, path], text=True).strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limits", action="store_true", help="time refusals instead")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events"
        if arguments.limits:
            print("File | refused in | peak memory | message")
            for name, make in oversized_files().items():
                path.write_bytes(make())
                print(f"{name} | {refusal(path)}", flush=True)
            return
        print(f"{arguments.rows:,} rows | load / pandas, by the clock | on the processor")
        for layout, pattern in LAYOUTS.items():
            write_events(path, arguments.rows, layout)
            print(f"{layout} | {compare(path, pattern, arguments.repeats)}", flush=True)


if __name__ == "__main__":
    main()
