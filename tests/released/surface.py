"""Describes what programs can rely on: Python names, flags, JSON names, CSV columns and page addresses.

`python -m tests.released.surface FILE` records the description of a release, from a checkout of that release.
"""

import csv
import dataclasses
import importlib
import inspect
import json
import sys
import tempfile
import typing
from pathlib import Path

from click.testing import CliRunner

ROOT = Path(__file__).resolve().parents[2]
EVENTS = str(ROOT / "sample_data" / "simulated_one_way.csv")
QUAKES = str(ROOT / "sample_data" / "ridgecrest_2019.csv")

# Each command line is run with --json. OUT stands for a folder of its own.
RUNS = {
    "inspect": ["inspect", QUAKES],
    "simulate": ["simulate", "paper-1", "--out", "OUT/events.csv"],
    "fit": ["fit", EVENTS, "--method", "em,poisson", "--intervals", "--out", "OUT"],
    "forecast": ["forecast", QUAKES, "--method", "em", "--horizon", "1", "--out", "OUT"],
    "experiment": ["experiment", "synthetic", "--repeats", "1", "--steps", "2"],
}


def parameters(function):
    """Each parameter as [name, whether it can be given by position, whether it must be given]."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # exceptions have no signature
        return []
    return [
        [name, one.kind is not one.KEYWORD_ONLY, one.default is one.empty]
        for name, one in signature.parameters.items()
        if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
    ]


def members(cls):
    """The public fields, properties and methods that the project itself defines on a class."""
    names = set()
    for base in filter(is_ours, cls.__mro__):
        names |= set(vars(base)) | set(inspect.get_annotations(base))
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_"))


def is_ours(cls):
    return inspect.isclass(cls) and cls.__module__.startswith("hawkes_core")


def classes_in(annotation):
    if is_ours(annotation) and not typing.get_args(annotation):
        return [annotation]
    return [cls for argument in typing.get_args(annotation) for cls in classes_in(argument)]


def returned_by(function):
    function = getattr(function, "fget", None) or getattr(function, "func", function)
    return classes_in(getattr(function, "__annotations__", {}).get("return"))


def attributes_of(classes):
    return sorted({name for cls in classes for name in members(cls)})


def describe(value):
    """How a public name can be called, and the attributes of what it gives back."""
    if isinstance(value, dict):
        return {"keys": sorted(value), "gives": attributes_of(filter(is_ours, map(type, value.values())))}
    if inspect.isfunction(value):
        return {"parameters": parameters(value), "gives": attributes_of(returned_by(value))}
    if is_ours(value):
        return {"parameters": parameters(value), "members": {name: member(value, name) for name in members(value)}}
    return {}


def member(cls, name):
    value = getattr(cls, name, None)
    if inspect.isfunction(value) or inspect.ismethod(value):
        return {"parameters": parameters(value), "gives": attributes_of(returned_by(value))}
    field_types = [inspect.get_annotations(base).get(name) for base in cls.__mro__]
    return {"gives": attributes_of(returned_by(value) + [c for hint in field_types for c in classes_in(hint)])}


def python_names():
    found = {}
    for path in sorted((ROOT / "hawkes_core").rglob("*.py")):
        if "\n__all__ = " in path.read_text(encoding="utf-8"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            module = importlib.import_module(name)
            found[name] = {public: describe(getattr(module, public)) for public in module.__all__}
    return found


def flags():
    """For each command, its options and arguments, with the choices of those that have some."""
    from hawkes_core.cli import main

    commands = {"": main} | {name: main.get_command(None, name) for name in main.list_commands(None)}
    return {
        name: {
            flag: {"takes": 0 if getattr(one, "is_flag", False) else one.nargs, "choices": choices(one)}
            for one in command.params
            for flag in (*one.opts, *one.secondary_opts)
        }
        for name, command in commands.items()
    }


def choices(parameter):
    return sorted(map(str, getattr(parameter.type, "choices", ())))


def json_names(value, prefix=""):
    if isinstance(value, list):
        return {name for item in value for name in json_names(item, prefix)}
    if isinstance(value, dict):
        return {name for key, item in value.items() for name in (prefix + key, *json_names(item, f"{prefix}{key}/"))}
    return set()


def outputs(arguments, folder):
    """The JSON names that a command prints, and the files that it writes, with the columns of each table."""
    from hawkes_core.cli import main

    arguments = [argument.replace("OUT", str(folder)) for argument in arguments]
    result = CliRunner().invoke(main, [*arguments, "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    files = {path.name: header(path) if path.suffix == ".csv" else [] for path in sorted(Path(folder).iterdir())}
    return {"json": sorted(json_names(json.loads(result.stdout))), "files": files}


def header(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


def pages():
    return sorted(path.stem for path in (ROOT / "pages").glob("*.py"))


def record():
    written = {}
    for name, arguments in RUNS.items():
        with tempfile.TemporaryDirectory() as folder:
            written[name] = outputs(arguments, folder)
    return {"python": python_names(), "flags": flags(), "outputs": written, "pages": pages()}


def as_text(value, depth=0):
    """JSON with one line for each name, flag or list."""
    if depth == 3 or not isinstance(value, dict) or not value:
        return json.dumps(value, ensure_ascii=False)
    lines = [f"{' ' * (depth + 1)}{json.dumps(key)}: {as_text(item, depth + 1)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + "\n" + " " * depth + "}"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(as_text(record()) + "\n", encoding="utf-8")
