"""Saved work: events, settings and fits in one versioned file. docs/projects-and-downloads.md has the format."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitResult, FitSettings
from hawkes_core.events import Catalogue
from hawkes_core.io import limits
from hawkes_core.io.options import DataOptions
from hawkes_core.io.project import records
from hawkes_core.io.project.archive import Damaged, NotAProject, Reader, Record, Writer
from hawkes_core.io.project.models import restore_model, store_model
from hawkes_core.io.writing import write_file
from hawkes_core.model import HawkesModel

FORMAT = "hawkes-lab-project"
VERSION = 2
SUFFIX = ".hawkes"
MAX_FITS = 200


@dataclass(frozen=True, eq=False)
class Project:
    """Work to save, or that has been opened: events with their fits.

    Parameters
    ----------
    catalogue
        The events.
    fits
        Fits of ``catalogue``, each with its own settings and seed. Refits on all data belong here too.
    settings
        Those to fit with next.
    options
        How the events were read and filtered. The file that they came from is not kept.
    truth
        The model that the events were simulated from.
    simulation
        How they were simulated, seed included, as JSON values.
    credit, notice
        Who published the events, and what the publisher requires to be shown with them.
    """

    catalogue: Catalogue
    fits: Sequence[FitResult] = ()
    settings: FitSettings = field(default_factory=FitSettings, kw_only=True)
    options: DataOptions = field(default_factory=DataOptions, kw_only=True)
    truth: HawkesModel | None = field(default=None, kw_only=True)
    simulation: Mapping[str, Any] | None = field(default=None, kw_only=True)
    credit: str = field(default="", kw_only=True)
    notice: str = field(default="", kw_only=True)


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project file, which the app can open too.

    Parameters
    ----------
    project
        Such as ``Project(events, [result])``.
    path
        The file, by custom ending in ``.hawkes``. An earlier one is replaced only once the new one is whole.
    """
    write_file(Path(path), project_bytes(project))


def project_bytes(project: Project) -> bytes:
    """The file's content. It has been opened again, so that a fault shows now and not when the work is needed."""
    if not isinstance(project, Project):
        raise HawkesError(f"A {type(project).__name__} is not a project. Save Project(events, [result, ...]).")
    events = project.catalogue
    truth = project.truth
    arrays = Writer()
    if any(fit.catalogue.fingerprint != events.fingerprint for fit in project.fits):
        raise HawkesError("A fit belongs to other events than the project's. Save it in a project of its own.")
    if truth is not None and (truth.window != events.window or truth.type_names != events.type_names):
        raise HawkesError("The true model has other types or another window than the events. Leave it out.")
    document = {
        "format": FORMAT,
        "version": VERSION,
        "events": records.store_events(events, arrays),
        "data_options": records.store_options(project.options),
        "credit": project.credit,
        "notice": project.notice,
        "truth": truth and store_model(truth, events, arrays),
        "simulation": None if project.simulation is None else dict(project.simulation),
        "settings": records.store_settings(project.settings),
        "fits": [records.store_fit(fit, arrays) for fit in project.fits],
    }
    stream = io.BytesIO()
    arrays.write(document, stream)
    try:
        _restore(Reader(stream.getvalue()).document())
    except (Damaged, records.Newer) as fault:
        raise HawkesError(f"The project cannot be saved, as it would not open again ({fault}).") from None
    return stream.getvalue()


def open_project(source: str | os.PathLike[str] | bytes) -> Project:
    """Read a project file. All of it is checked before any is returned.

    Parameters
    ----------
    source
        The file's path, or its content as bytes.

    Returns
    -------
    Project
        Its ``catalogue`` and its ``fits``, with the scores that they were saved with.
    """
    try:
        return _restore(Reader(source if isinstance(source, bytes) else _content(Path(source))).document())
    except NotAProject:
        raise HawkesError(
            f"This is not a Hawkes Lab project. Choose a {SUFFIX} file, or load a file of events as data."
        ) from None
    except Damaged as fault:
        raise HawkesError(f"The project file is damaged: {fault}. Open another copy, or save it again.") from None
    except records.Newer as novelty:
        raise HawkesError(
            f"The project was saved by a newer Hawkes Lab: it uses {novelty}. Update Hawkes Lab to open it."
        ) from None


def _content(path: Path) -> bytes:
    try:
        path = path.expanduser()
        if not path.is_file():
            raise HawkesError(f"There is no file '{path}'. Check its name and folder.")
        if path.stat().st_size > limits.MAX_UNPACKED_BYTES:
            raise HawkesError(
                f"'{path}' is larger than a project's limit of {limits.MAX_UNPACKED_BYTES / 2**30:g} GB. "
                "Check that it is the right file."
            )
        return path.read_bytes()
    except OSError as error:
        raise HawkesError(f"'{path}' cannot be opened ({error.strerror}). Check its permissions.") from None


def _restore(record: Record) -> Project:
    if record.values.get("format") != FORMAT:
        raise NotAProject
    if (version := record.whole("version", 1)) > VERSION:
        raise records.Newer(f"format version {version}, and this release reads up to {VERSION}")
    events = records.restore_events(record.record("events"))
    return Project(
        events,
        tuple(records.restore_fit(fit, events, version) for fit in record.records("fits", MAX_FITS)),
        settings=records.restore_settings(record, "settings", version),
        options=records.restore_options(record, "data_options", version),
        truth=restore_model(record.record("truth"), events, version) if record.has("truth") else None,
        simulation=record.record("simulation").values if record.has("simulation") else None,
        credit=record.text("credit"),
        notice=record.text("notice"),
    )
