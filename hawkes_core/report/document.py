"""The whole page: the findings first, then a section for each part of the work."""

import base64
import datetime
import hashlib
from collections.abc import Callable
from importlib import metadata, resources

from hawkes_core.analysis.excitation import wording
from hawkes_core.report import (
    about,
    answer,
    areas,
    charts,
    excitation,
    experiments,
    forecast,
    highlights,
    magnitudes,
    parameters,
    results,
    shares,
)
from hawkes_core.report.analyses import analyse
from hawkes_core.report.markup import Html, join, note, tag
from hawkes_core.report.subject import ReportSubject

_ANALYSES_SHARE = 0.85
"""Their part of the progress bar. Drawing has the rest."""


def render(
    subject: ReportSubject, *, bootstrap: bool = False, progress: Callable[[float, str], object] | None = None
) -> bytes:
    """With ``bootstrap``, the leading fit gets intervals even where that takes many refits."""
    report = progress or (lambda share, doing: None)
    analyses = analyse(subject, bootstrap, lambda share, doing: report(_ANALYSES_SHARE * share, doing))
    report(_ANALYSES_SHARE, "drawing")
    sections = {
        "Forecast": forecast.section(subject, analyses),
        "Areas": areas.by_area_section(subject, analyses.excitation),
        "Covariates": areas.covariates_section(subject),
        experiments.FEATURES_HEADING: experiments.random_features(subject.demonstration),
        **{experiments.heading(result): experiments.experiment(result) for result in subject.experiments},
        "Data": about.data(subject),
        "Map": results.maps(subject),
        "Magnitudes": magnitudes.section(subject.catalogue),
        "Leaderboard": results.leaderboard(subject, analyses),
        wording.SHARES_HEADING: shares.shares(analyses.excitation),
        wording.NEAR_REPEATS_HEADING: shares.near_repeats(analyses.excitation),
        wording.BACKGROUND_HEADING: shares.background(analyses.excitation),
        wording.MATRICES_HEADING: excitation.matrices(analyses),
        wording.KERNELS_HEADING: excitation.kernels(analyses.excitation),
        "Parameters": parameters.section(analyses.excitation),
        "Diagnostics": results.diagnostics(analyses),
        "Caveats": about.caveats(subject),
        "Settings and seeds": about.settings(subject),
        "Credits": about.credits(subject),
    }
    written = {title: content for title, parts in sections.items() if (content := join(parts))}
    made = f"Made with Hawkes Lab {_version()} on {datetime.date.today().isoformat()}."
    body = tag(
        "body",
        tag("h1", subject.title),
        note(f"{len(subject.catalogue):,} events. {made} {subject.description}".strip()),
        *(_highlight(title, headline) for title, headline in highlights.by_section(subject).items()),
        tag("div", *answer.opening(subject, analyses), class_="summary"),
        tag("nav", *(tag("a", title, href=f"#{_anchor(title)}") for title in written)),
        *(tag("section", tag("h2", title), content, id=_anchor(title)) for title, content in written.items()),
        charts.scripts(),
    )
    return f"<!doctype html>\n{tag('html', _head(subject.title), body, lang='en')}\n".encode("utf-8", "replace")


def _highlight(title: str, headline: str) -> Html:
    return tag("p", tag("a", title, href=f"#{_anchor(title)}"), " ", headline, class_="highlight")


def _head(title: str) -> Html:
    """The policy lets the browser run our own scripts, and fetch nothing at all."""
    digests = (base64.b64encode(hashlib.sha256(source.encode()).digest()).decode() for source in charts.sources())
    scripts = " ".join(f"'sha256-{digest}'" for digest in digests)
    policy = f"default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src {scripts}"
    return tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=1000"><link rel="icon" href="data:,">'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{policy}">'),
        tag("title", f"{title} · Hawkes Lab report"),
        tag("style", Html(resources.files(__package__).joinpath("style.css").read_text("utf-8"))),
    )


def _anchor(title: str) -> str:
    return title.lower().replace(":", "").replace(" ", "-")


def _version() -> str:
    try:
        return metadata.version("hawkes-lab")
    except metadata.PackageNotFoundError:
        return "(run from its source)"
