"""The shell command and the Python lines that repeat a set of fits.

Flags and keywords follow from the declarations of ``DataOptions`` and ``FitSettings``.
"""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hawkes_core.declarations.fields import changed, flag_words
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions, load
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.io.gis.area_options import area_files, bare_name
from hawkes_core.io.gis.choice import file_name, is_path, portable
from hawkes_core.io.gis.export import window_options
from hawkes_core.io.project.saving import SUFFIX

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

    @property
    def gis_files(self) -> list[str]:
        """The names of the files of the region and the areas, as far as the lines need them."""
        region = [file_name(self.options)] if is_path(portable(self.options).region) else []
        return list(dict.fromkeys([*region, *map(bare_name, area_files(self.options).values())]))


@dataclass(frozen=True)
class Recipe:
    shell: str
    """Empty where no command can do it; ``notes`` then says why."""
    python: str
    notes: tuple[str, ...] = ()


def recipe(origin: Origin, fits: Iterable[FitResult], within: float | None = None) -> Recipe:
    """Methods that were fitted with the same settings share one command. ``within`` is a limit that a user chose."""
    origin = replace(origin, options=portable(origin.options))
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
    elif origin.project is not None and any(settings.covariates for settings in groups):
        notes.append("No command is given: a CSV file cannot hold the layer of covariates.")
    elif any("=" in group for _, group in origin.options.type_groups):
        notes.append("No command is given: --type-group cannot take a type with = in its name. Rename it to get one.")
    else:
        commands = [_command(origin.file, origin.options, methods, each) for each, methods in groups.items()]
        limit_flag = "" if within is None else f" --within={within!r}"
        shell = "\n".join(command + limit_flag for command in commands)
        if origin.project is not None:
            notes.append(
                "The CSV file rounds times to a microsecond and places to under a millimetre, so the command's scores "
                "can differ slightly. The Python lines open the saved project, which is exact."
            )
    return Recipe(shell, _python(origin, groups, within), tuple(notes))


def events_csv(catalogue: Catalogue) -> bytes:
    """With the events of a buffer, which the options of :func:`exported` set apart again."""
    events = catalogue.causes()
    frame = events.to_frame()
    box = events.projection
    if box is not None:  # rounding must not push an event on the edge out of the box
        in_frame = events.window.frame.contains(events.x, events.y)
        frame.loc[in_frame, "latitude"] = frame["latitude"].clip(box.south, box.north)
        pushed_out = in_frame & ~box.contains(frame["longitude"], frame["latitude"])
        frame["longitude"] = np.where(pushed_out, np.where(events.x < 0, box.west, box.east), frame["longitude"])
    return to_csv_bytes(frame)


def exported(catalogue: Catalogue, title: str) -> Origin:
    """For events without a file, such as a simulation's. :func:`events_csv` is read back to see what it preserves."""
    stem = file_stem(title)
    names = catalogue.type_names
    times = catalogue.causes().t
    start, end = catalogue.clock_times([catalogue.start, catalogue.end])
    if catalogue.origin is not None:
        start, end = (moment.item().isoformat() for moment in (start, end))
    plain = DataOptions(
        **window_options(catalogue, f"{stem}-region.geojson"),
        start=start if catalogue.start < times[0] else None,
        end=end if catalogue.end > times[-1] else None,  # the option is exclusive
        geographic=catalogue.projection is not None,
        time_format="number" if catalogue.origin is None else None,
        time_step=catalogue.time_step,
    )
    content = events_csv(catalogue)
    # Putting each type in a group of its own name fixes the order of the types.
    in_order = plain.replace(type_groups={name: name for name in names})
    for options in (plain, in_order):
        try:
            again = replace(load(content, options).catalogue, min_scale=catalogue.min_scale)
        except HawkesError:
            break
        if _alike(again, catalogue) and _alike(again.causes(), catalogue.causes()):
            is_exact = again.fingerprint == catalogue.fingerprint and catalogue.areas is None
            project = None if is_exact else stem + SUFFIX
            return Origin(f"{stem}.csv", options, project=project, min_scale=catalogue.min_scale)
    return Origin(None, project=stem + SUFFIX)


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title).strip("-")[:80] or "events"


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
    method_flag = f"--method={','.join(methods)}"
    return shlex.join(["hawkes-lab", "fit", _path(file), *flag_words(options), method_flag, *flag_words(settings)])


def _python(origin: Origin, groups: dict[FitSettings, list[str]], within: float | None) -> str:
    lines = ["import hawkes_core as hawkes"]
    if origin.project is not None or origin.file is None:
        lines += ["", f"events = hawkes.open_project({origin.project!r}).catalogue"]
    else:
        file = repr(_path(origin.file))
        if origin.sample is not None:
            lines.append("from hawkes_core.io.samples import SAMPLES")
            file = f"SAMPLES[{origin.sample!r}].path"
        lines += ["", _call("events = hawkes.read", [file, *_keywords(origin.options)])]
    lines.append("fits = []")
    for settings, methods in groups.items():
        lines.append(_call("settings = hawkes.FitSettings", _keywords(settings)))
        lines += [f"fits.append(hawkes.fit(events, {method!r}, settings))" for method in methods]
    lines += ["for result in fits:", "    print(result)"]
    if within is not None:
        lines.append(f"    print(hawkes.shares(result, within={within!r}).prompt)")
    return "\n".join(lines)


def _keywords(values: DataOptions | FitSettings) -> list[str]:
    return [f"{name}={value!r}" for name, value in changed(values).items()]


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    return line if len(line) <= _LINE else "\n".join([f"{function}(", *(f"    {a}," for a in arguments), ")"])
