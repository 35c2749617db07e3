"""``hawkes-lab simulate``: events from a preset, a specification or the fit of a file."""

import json
import shlex
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click
import numpy as np

from hawkes_core.cli.fitting import FitBatch
from hawkes_core.cli.options.data import data_options
from hawkes_core.cli.outputs import OutputFile
from hawkes_core.cli.terminal import doing, stop_on_interrupt
from hawkes_core.declarations.fields import flag_words
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import METHODS, FitResult, FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.io import DataOptions
from hawkes_core.io.export import to_csv_bytes
from hawkes_core.simulation import PRESETS, Simulation, Specification, simulate
from hawkes_core.simulation.branching import MAX_EVENTS
from hawkes_core.simulation.run import ALGORITHMS


def _presets_by_flag(run: Callable[..., None]) -> Callable[..., None]:
    """``--preset`` is a data option, but it is also the natural way to ask for a simulation's preset."""

    @wraps(run)
    def with_preset(**values: Any) -> None:
        if values["preset"] in PRESETS and values["file"] is None:
            values.update(file=Path(values["preset"]), preset=None)
        run(**values)

    return with_preset


@click.command("simulate")
@click.option("--method", type=click.Choice(list(METHODS)), help="Fit this method to all of FILE and simulate that.")
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=0, help="The same seed gives the same events.")
@click.option("--algorithm", type=click.Choice(ALGORITHMS), default=ALGORITHMS[0], show_default=True)
@click.option("--duration", type=float, help="The length of the period; in days for a file with dates.")
@click.option(
    "--max-events", type=int, help=f"The limit on events (default {MAX_EVENTS:,}; lower for an explosive fit)."
)
@click.option("--out", type=click.Path(path_type=Path, dir_okay=False), help="Write the events to this CSV file.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object; warnings go to standard error.")
@_presets_by_flag
@data_options
def command(
    file: Path | None, options: DataOptions, method: str | None, out: Path | None, as_json: bool, **settings: Any
) -> None:
    """Simulate events.

    FILE is a preset (paper-1, paper-2, paper-3 or one-way; paper-3 if left out) or a JSON specification.
    With --method it is a file of events, to which the data options apply.
    """
    output = None if out is None else OutputFile(out)
    source = _source(file, options, method, settings["seed"])
    with doing("Simulating"):
        simulation = simulate(source, **settings)
    if output is not None:
        with doing(f"Writing {len(simulation.catalogue):,} events"):
            output.write(to_csv_bytes(simulation.to_frame()))
    for warning in simulation.warnings:
        click.echo(f"Warning: {warning}", err=True)
    summary = _summary(simulation, options) | {"seed": settings["seed"], "algorithm": settings["algorithm"]}
    summary |= {"out": None if out is None else str(out), "specification": None}
    if isinstance(source, Specification):
        summary["specification"] = source.to_dict() | {"duration": settings["duration"] or source.duration}
    click.echo(json.dumps(summary, allow_nan=False) if as_json else _report(simulation.catalogue.name, summary))


for _parameter in command.params:
    if _parameter.name == "file":
        _parameter.required = False


def _source(file: Path | None, options: DataOptions, method: str | None, seed: int) -> Specification | FitResult:
    if method is not None:
        if file is None or (str(file) in PRESETS and not file.exists()):
            raise HawkesError("--method needs a file of events to fit. Give one, or leave --method out.")
        batch = FitBatch(file, options, (method,), FitSettings(all_data=True, seed=seed), how_to_stop="Ctrl-C stops.")
        with stop_on_interrupt() as stop:
            batch.run(stop)
            batch.exit_unless_complete(interrupted=stop())
        return batch.fits[0]
    name = "paper-3" if file is None else str(file)
    if name not in PRESETS and not name.lower().endswith(".json"):
        raise HawkesError(
            f"'{name}' is neither a preset ({', '.join(PRESETS)}) nor a .json specification. "
            "To fit a file of events and simulate from that, add --method, such as --method exact."
        )
    if options != DataOptions():
        raise HawkesError("Data options apply only to a file of events, with --method. Leave them out.")
    return PRESETS[name].specification if name in PRESETS else Specification.from_file(name)


def _summary(simulation: Simulation, options: DataOptions) -> dict[str, Any]:
    events = simulation.catalogue
    period = events.clock_times([events.start, events.end])
    start, end = (period if events.origin is None else np.datetime_as_string(period)).tolist()
    flags = [*_window_flags(events, options), f"--start={start}", f"--end={end}"]
    return {
        "events": len(events),
        "types": events.type_counts(),
        "triggered": int((simulation.parents >= 0).sum()),
        "spectral_radius": simulation.model.spectral_radius,
        "bbox": list(events.bbox),
        "start": start,
        "end": end,
        "read_options": flags,
        "warnings": list(simulation.warnings),
    }


def _window_flags(events: Catalogue, options: DataOptions) -> list[str]:
    """A simulation has no events outside its window, so reading it needs no buffer."""
    if options.region is None:
        return [f"--bbox={','.join(map(repr, map(float, events.bbox)))}"]
    region = DataOptions(region=options.region, region_layer=options.region_layer)
    return flag_words(region.replace(bbox=options.bbox, region_feature=options.region_feature))


def _report(name: str, summary: dict[str, Any]) -> str:
    width = max(map(len, summary["types"]))
    lines = [
        f"{name}: {summary['events']:,} events, {summary['triggered']:,} of them triggered (seed {summary['seed']})",
        *(f"  {type_name:<{width}}  {count:>9,}" for type_name, count in summary["types"].items()),
        "",
    ]
    if summary["out"] is None:
        return "\n".join([*lines, "Nothing was saved. Add --out events.csv to keep the events."])
    again = shlex.join(["hawkes-lab", "fit", summary["out"], *summary["read_options"]])
    return "\n".join([*lines, "A CSV file does not hold its window or period, so give them when you read it:", again])
