"""The top of the report: the answer as the app's Answer page gives it, and then the other findings."""

from collections.abc import Iterator

from hawkes_core.analysis.excitation.answer import (
    HOW_SURE_HEADING,
    Answer,
    Figure,
    Ground,
    about_the_map,
    why_no_answer,
)
from hawkes_core.report import about
from hawkes_core.report.analyses import Analyses
from hawkes_core.report.maps import Sheet
from hawkes_core.report.markup import Html, bullets, note, tag
from hawkes_core.report.subject import ReportSubject
from hawkes_core.text import counted


def opening(subject: ReportSubject, analyses: Analyses) -> Iterator[Html]:
    if reason := why_no_answer(analyses.excitation):
        yield tag("p", reason, class_="lead")
        yield from _about_warnings(subject)
        return
    answer = Answer(analyses.excitation, analyses.board)
    yield tag("p", answer.sentence, class_="lead")
    if figures := answer.figures():
        yield tag("div", *map(_figure, figures), class_="figures")
    words = tag(
        "div",
        tag("p", " ".join(answer.explanation)),
        tag("h3", HOW_SURE_HEADING),
        tag("ul", *map(_ground, answer.grounds(analyses.diagnoses.get(answer.method))), class_="grounds"),
        *_about_warnings(subject),
        note(answer.basis),
    )
    yield tag("div", words, *_map(answer), class_="beside")
    yield from _other_findings(answer, analyses)


def _map(answer: Answer) -> Iterator[Html]:
    """Without triggering it would be that of the Map section again."""
    if answer.shows_triggering:
        events = answer.mapped_events()
        yield tag("aside", Sheet(events).events(), note(about_the_map(events)))


def _figure(figure: Figure) -> Html:
    return tag("div", tag("p", figure.question), tag("strong", figure.value), note(figure.meaning))


def _ground(ground: Ground) -> Html:
    return tag("li", tag("strong", f"{ground.title}:"), " ", ground.text, class_="doubt" if ground.is_doubt else "")


def _about_warnings(subject: ReportSubject) -> Iterator[Html]:
    if count := len(about.warnings(subject)):
        link = tag("a", f"{counted(count, 'warning')} about these events and fits", href="#caveats")
        yield tag("p", "Read the ", link, " before relying on the numbers.")


def _other_findings(answer: Answer, analyses: Analyses) -> Iterator[Html]:
    summary = answer.summary
    method = answer.method
    headline = summary.headline(method)
    findings = [sentence for sentence in summary.findings(method) if sentence not in headline]
    if not findings:
        return
    yield tag("h3", "In more detail")
    yield bullets(findings)
    if method in summary.intervals:
        yield note(" ".join(["Ranges are 95% intervals.", *summary.intervals[method].notes]))
    else:
        yield note(f"Apart from the prompt share, these numbers have no intervals. {analyses.no_intervals[method]}")
