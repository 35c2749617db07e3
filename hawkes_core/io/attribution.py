"""Whom events and map outlines must be credited to, and who needs the City of Chicago's notice."""

import filecmp
from pathlib import Path
from typing import NamedTuple

from hawkes_core.io.options import DataOptions
from hawkes_core.io.samples import CHICAGO_NOTICE, SAMPLES, Sample


class Attribution(NamedTuple):
    credit: str = ""
    notice: str = ""
    """Wording that the publisher requires wherever its data is shown."""


CHICAGO_OUTLINES = Attribution("City of Chicago community areas", CHICAGO_NOTICE)
WORLD_OUTLINES = Attribution("Natural Earth")


def attribute_events(options: DataOptions, file: Path | None, credit: str = "", notice: str = "") -> Attribution:
    """For events read with ``options``. A ``credit`` or ``notice`` that their source states comes first.

    A copy of a sample is attributed as the sample is. The Chicago preset is for the city's own records, so it brings
    the city's notice.
    """
    sample = sample_in(file)
    if sample is not None:
        credit = credit or sample.credit
        notice = notice or sample.notice or ""
    if options.preset == "chicago":
        notice = notice or CHICAGO_NOTICE
    return Attribution(credit, notice)


def sample_in(file: Path | None) -> Sample | None:
    """The sample that this file is, or is a copy of."""
    if file is None or not file.is_file():
        return None
    return next((sample for sample in SAMPLES.values() if filecmp.cmp(file, sample.path, shallow=False)), None)
