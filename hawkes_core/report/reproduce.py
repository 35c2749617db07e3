"""The shell command and the Python lines that repeat a set of fits.

Flags and keywords are derived from the fields of ``DataOptions`` and ``FitSettings``, so a new field needs no work
here unless its flag is spelled in an unusual way.
"""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions, load
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.io.project.saving import SUFFIX

_OPPOSITES = {"day_first": "--month-first", "geographic": "--planar"}
_SEPARATORS = {"\t": "tab", " ": "space"}
_LINE = 100


@dataclass(frozen=True)
class Origin:
    """How to get the events again."""

    file: str | None
    """None where no file of events gives them back."""
    options: DataOptions = field(default_factory=DataOptions)
    sample: str | None = None
    """A key of ``SAMPLES``: Python then finds the file by itself."""
    project: str | None = None
    """A saved project for Python to open, where ``file`` does not hold the events exactly."""
    min_scale: float | None = None
    """A preset's floor, which an exported file has lost."""


@dataclass(frozen=True)
class Recipe:
    shell: str
    """Empty where no command can do it; ``notes`` then says why."""
    python: str
    notes: tuple[str, ...] = ()


def recipe(origin: Origin, fits: Iterable[FitResult]) -> Recipe:
    """Methods that were fitted with the same settings share one command."""
    groups: dict[FitSettings, list[str]] = {}
    notes = []
    for result in fits:
        settings = result.settings
        if settings.min_scale is None:
            settings = replace(settings, min_scale=origin.min_scale)
        if settings.all_data:  # it then has no effect, and the command refuses the two together
            settings = replace(settings, test_start=None)
        groups.setdefault(settings, []).append(result.method)
        if result.stopped:
            notes.append(
                f"The {result.method} fit was stopped early. These lines run it to the end, so it will differ."
            )
    shell = ""
    if origin.file is None:
        notes.append("No command is given: a CSV file cannot hold these events as they are (a type may be empty).")
    elif any("=" in group for _, group in origin.options.type_groups):
        notes.append("No command is given: --type-group cannot take a type with = in its name. Rename it to get one.")
    else:
        shell = "\n".join(_command(origin.file, origin.options, methods, each) for each, methods in groups.items())
        if origin.project is not None:
            notes.append(
                "The CSV file rounds times to a microsecond and places to under a millimetre, so the command's scores "
                "can differ slightly. The Python lines open the saved project, which is exact."
            )
    return Recipe(shell, _python(origin, groups), tuple(notes))


def events_csv(catalogue: Catalogue) -> bytes:
    frame, box = catalogue.to_frame(), catalogue.projection
    if box is not None:  # rounding must not push an event on the edge out of the box
        frame["latitude"] = frame["latitude"].clip(box.south, box.north)
        inside = box.contains(frame["longitude"], frame["latitude"])
        frame["longitude"] = np.where(inside, frame["longitude"], np.where(catalogue.x < 0, box.west, box.east))
    return to_csv_bytes(frame)


def exported(catalogue: Catalogue, title: str) -> Origin:
    """For events without a file, such as a simulation's. :func:`events_csv` is read back to see what it preserves."""
    stem, names = file_stem(title), catalogue.type_names
    start, end = catalogue.clock_times([catalogue.start, catalogue.end])
    if catalogue.origin is not None:
        start, end = (moment.item().isoformat() for moment in (start, end))
    plain = DataOptions(
        bbox=catalogue.bbox,
        start=start if catalogue.start < catalogue.t[0] else None,
        end=end if catalogue.end > catalogue.t[-1] else None,  # the option is exclusive
        geographic=catalogue.projection is not None,
        time_format="number" if catalogue.origin is None else None,
    )
    content = events_csv(catalogue)
    for options in (plain, plain.replace(type_groups=tuple(zip(names, names, strict=True)))):  # these fix the order
        try:
            again = replace(load(content, options).catalogue, min_scale=catalogue.min_scale)
        except HawkesError:
            break
        if _alike(again, catalogue):
            project = None if again.fingerprint == catalogue.fingerprint else stem + SUFFIX
            return Origin(f"{stem}.csv", options, project=project, min_scale=catalogue.min_scale)
    return Origin(None, project=stem + SUFFIX)


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title).strip("-")[:80] or "events"


def changed(values: DataOptions | FitSettings) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    return {f.name: getattr(values, f.name) for f in fields(values) if getattr(values, f.name) != f.default}


def flags(values: DataOptions | FitSettings) -> Iterator[str]:
    """Unquoted words. A value is joined to its flag, since it may begin with a minus sign."""
    for name, value in changed(values).items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            yield flag if value else _OPPOSITES.get(name, f"--no-{flag[2:]}")
        elif name == "zero_excitation":
            yield from (word for pair in value for word in (flag, *pair))
        elif name == "type_groups":
            yield from (f"--type-group={raw}={group}" for raw, group in value)
        elif name == "time_column":
            yield from (f"{flag}={column}" for column in value)
        elif isinstance(value, tuple):
            yield f"{flag}={','.join(map(str, value))}"
        else:
            yield f"{flag}={_SEPARATORS.get(value, value) if name == 'separator' else value}"


def _alike(one: Catalogue, other: Catalogue) -> bool:
    if one.type_names != other.type_names or not np.array_equal(one.types, other.types):
        return False
    places = np.abs(np.r_[one.x - other.x, one.y - other.y])
    times = np.abs((np.r_[one.t, one.end] - one.start) - (np.r_[other.t, other.end] - other.start))
    return bool(places.max() <= 1e-6 * other.window.diagonal and times.max() <= 1e-6 * (other.end - other.start))


def _path(file: str) -> str:
    """So that the name is taken neither for a flag nor for a home folder."""
    return f"./{file}" if file.startswith(("-", "~")) else file


def _command(file: str, options: DataOptions, methods: Sequence[str], settings: FitSettings) -> str:
    words = ["hawkes-lab", "fit", _path(file), *flags(options), f"--method={','.join(methods)}", *flags(settings)]
    return shlex.join(words)


def _python(origin: Origin, groups: dict[FitSettings, list[str]]) -> str:
    lines = ["import hawkes_core as hawkes"]
    if origin.project is not None or origin.file is None:
        lines += ["from hawkes_core.io.project import open_project", ""]
        lines += [f"events = open_project({origin.project!r}).catalogue"]
    else:
        lines += ["from hawkes_core.io.samples import SAMPLES"] * (origin.sample is not None) + [""]
        file = repr(_path(origin.file)) if origin.sample is None else f"SAMPLES[{origin.sample!r}].path"
        lines += [_call("events = hawkes.read", [file, *_keywords(origin.options)])]
    lines.append("fits = []")
    for settings, methods in groups.items():
        lines.append(_call("settings = hawkes.FitSettings", _keywords(settings)))
        lines += [f"fits.append(hawkes.fit(events, {method!r}, settings))" for method in methods]
    return "\n".join([*lines, "for result in fits:", "    print(result)"])


def _keywords(values: DataOptions | FitSettings) -> list[str]:
    def plain(value: Any) -> Any:
        return value.item() if isinstance(value, np.generic) else value

    return [f"{name}={plain(value)!r}" for name, value in changed(values).items()]


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    return line if len(line) <= _LINE else "\n".join([f"{function}(", *(f"    {a}," for a in arguments), ")"])
