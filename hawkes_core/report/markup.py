"""HTML from parts. A plain string is always escaped, so users' text is safe unless someone marks it as markup."""

import html
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd


class Html(str):
    """Finished markup."""


def join(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts))


def tag(name: str, /, *children: str, **attributes: object) -> Html:
    """In an attribute's name, ``_`` stands for ``-``, and a trailing one is dropped: ``class_``."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"' for key, value in attributes.items()
    )
    return Html(f"<{name}{written}>{join(children)}</{name}>")


def note(*children: str) -> Html:
    return tag("p", *children, class_="note")


def finding(sentences: Sequence[str]) -> Html:
    """The first sentence is the headline."""
    return tag("p", tag("strong", sentences[0]), " ", " ".join(sentences[1:]))


def bullets(items: Iterable[str]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> Html:
    """Columns after the first ``text_columns`` are numbers, set to the right."""

    def row(cell: str, values: Sequence[str]) -> Html:
        kinds = ("text" if index < text_columns else "number" for index in range(len(values)))
        return tag("tr", *(tag(cell, value, class_=kind) for value, kind in zip(values, kinds, strict=True)))

    return tag("table", tag("thead", row("th", header)), tag("tbody", *(row("td", values) for values in rows)))


def written_table(frame: pd.DataFrame, *, text_columns: int = 1) -> Html:
    """For a frame that has its headings and its rounding already."""
    return table(list(frame.columns), frame.astype(str).to_numpy().tolist(), text_columns=text_columns)


def facts(values: Mapping[str, str]) -> Html:
    rows = (tag("tr", tag("th", name, scope="row"), tag("td", value)) for name, value in values.items())
    return tag("table", *rows, class_="facts")
