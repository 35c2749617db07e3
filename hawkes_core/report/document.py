"""The whole page: the findings first, then a section for each part of the work."""

import base64
import datetime
import hashlib
from collections.abc import Callable, Iterator
from importlib import metadata, resources

from hawkes_core.analysis import findings
from hawkes_core.plots.theme import method_label
from hawkes_core.report import about, charts, results
from hawkes_core.report.evidence import Evidence, gather
from hawkes_core.report.markup import Html, bullets, join, note, tag
from hawkes_core.report.study import Study


def render(study: Study, *, bootstrap: bool = False, progress: Callable[[float, str], object] | None = None) -> bytes:
    """With ``bootstrap``, the leading fit gets intervals even where that takes many refits."""
    report = progress or (lambda share, doing: None)
    evidence = gather(study, bootstrap, lambda share, doing: report(0.85 * share, doing))
    report(0.85, "drawing")
    sections = {
        "Data": about.data(study),
        "Map": results.maps(study),
        "Leaderboard": results.leaderboard(study, evidence),
        "What follows what": results.matrices(study, evidence),
        "How soon and how far": results.kernel_shapes(study),
        "Diagnostics": results.diagnostics(study, evidence),
        "Caveats": about.caveats(study),
        "Settings and seeds": about.settings(study),
        "Credits": about.credits(study),
    }
    written = {title: content for title, parts in sections.items() if (content := join(parts))}
    made = f"Made with Hawkes Lab {_version()} on {datetime.date.today().isoformat()}."
    body = tag(
        "body",
        tag("h1", study.title),
        note(f"{len(study.catalogue):,} events. {made}"),
        tag("div", *_summary(study, evidence), class_="summary"),
        tag("nav", *(tag("a", title, href=f"#{_anchor(title)}") for title in written)),
        *(tag("section", tag("h2", title), content, id=_anchor(title)) for title, content in written.items()),
        charts.scripts(),
    )
    return f"<!doctype html>\n{tag('html', _head(study.title), body, lang='en')}\n".encode("utf-8", "replace")


def _summary(study: Study, evidence: Evidence) -> Iterator[Html]:
    if evidence.ranking:
        yield tag("p", tag("strong", evidence.ranking[0]), " ", " ".join(evidence.ranking[1:]))
    if (lead := study.lead) is not None:
        share, found = evidence.shares[lead.method], evidence.intervals.get(lead.method)
        first, *rest = findings.findings(lead.model, study.catalogue, study.split.fit, share, found)
        yield tag("p", f"According to {method_label(lead.method)}: ", tag("strong", first))
        yield bullets(rest)
        if found is None:
            yield note(f"These numbers have no intervals. {evidence.no_intervals[lead.method]}")
        else:
            yield note(" ".join(["Ranges are 95% intervals.", *found.notes]))
    elif any(fit.model.triggering is not None for fit in study.fits):
        yield tag("p", "The fits with triggering were stopped before the end, so no findings are drawn from them.")
    else:
        yield tag("p", "No method with triggering was fitted, so this report says nothing about what follows what.")
    best = study.ranked[0].method
    if best in evidence.diagnoses:
        yield tag(
            "p", f"Diagnostics of {method_label(best)}: ", tag("strong", evidence.diagnoses[best].verdict.headline)
        )
    if count := len(about.warnings(study)):
        link = tag("a", f"{count} warning{'s' * (count > 1)} about these events and fits", href="#caveats")
        yield tag("p", "Read the ", link, " before relying on the numbers.")


def _head(title: str) -> Html:
    """The policy lets the browser run our two scripts, and fetch nothing at all."""
    digests = (base64.b64encode(hashlib.sha256(source.encode()).digest()).decode() for source in charts.sources())
    scripts = " ".join(f"'sha256-{digest}'" for digest in digests)
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {scripts}"
    return tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=1000"><link rel="icon" href="data:,">'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{policy}">'),
        tag("title", f"{title} · Hawkes Lab report"),
        tag("style", Html(resources.files(__package__).joinpath("style.css").read_text("utf-8"))),
    )


def _anchor(title: str) -> str:
    return title.lower().replace(" ", "-")


def _version() -> str:
    try:
        return metadata.version("hawkes-lab")
    except metadata.PackageNotFoundError:
        return "(run from its source)"
