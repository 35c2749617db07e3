"""The section on magnitudes: completeness and the b-value."""

from collections.abc import Iterator

from hawkes_core.analysis import magnitudes
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue
from hawkes_core.events.completeness import completeness
from hawkes_core.plots.magnitudes import FREQUENCIES_TITLE, TIME_TITLE, completeness_chart, frequency_chart
from hawkes_core.report.charts import HALF, chart
from hawkes_core.report.markup import Html, note, tag


def section(catalogue: Catalogue) -> Iterator[Html]:
    """Events without magnitudes, such as crimes, get no section."""
    if catalogue.magnitudes is None:
        return
    try:
        law = completeness(catalogue.magnitudes)
    except HawkesError as error:
        yield note(str(error))
        return
    first, *rest = magnitudes.findings(law)
    yield tag("p", tag("strong", first), " ", " ".join(rest))
    frequencies = chart(frequency_chart(law), FREQUENCIES_TITLE, HALF)
    path = magnitudes.completeness_through_time(catalogue)
    if path is None:
        yield frequencies
        yield note(f"{magnitudes.ABOUT_FREQUENCIES} {magnitudes.TOO_FEW_FOR_TIME}")
    else:
        yield tag("div", frequencies, chart(completeness_chart(catalogue, law, path), TIME_TITLE, HALF), class_="row")
        yield note(f"Left: {magnitudes.ABOUT_FREQUENCIES} Right: {magnitudes.ABOUT_TIME}")
