"""Legends as plain data, and as HTML for the report and for notebooks."""

import html
from dataclasses import dataclass


@dataclass(frozen=True)
class Ramp:
    """A colour scale."""

    title: str
    colours: list[str]
    """CSS colours, evenly spaced from left to right."""
    ticks: list[tuple[float, str]]
    """Each tick's share of the way along, and its label."""

    def html(self) -> str:
        labels = "".join(
            f'<span style="position:absolute;left:{100 * share:.1f}%;transform:translateX(-50%);white-space:nowrap">'
            f"{label}</span>"
            for share, label in self.ticks
        )
        return (
            f'<div style="font-size:13px;flex:1 1 340px;max-width:460px">{html.escape(self.title)}'
            f'<div style="margin:2px 14px 0;height:12px;outline:1px solid #8886;'
            f'background:linear-gradient(to right,{",".join(self.colours)})"></div>'
            f'<div style="margin:0 14px;position:relative;height:20px">{labels}</div></div>'
        )


@dataclass(frozen=True)
class Entry:
    """A dot and what it means. Without a colour it is only a remark."""

    text: str
    colour: str = ""
    hollow: bool = False

    def html(self) -> str:
        if not self.colour:
            return f'<span style="opacity:.7;display:inline-block">{html.escape(self.text)}</span>'
        paint = f"border:1.5px solid {self.colour}" if self.hollow else f"background:{self.colour}"
        return (
            '<span style="margin-right:14px;display:inline-block"><span style="display:inline-block;width:10px;'
            f'height:10px;border-radius:50%;margin-right:5px;{paint}"></span>{html.escape(self.text)}</span>'
        )


@dataclass(frozen=True)
class Key:
    """The dots on a map."""

    title: str
    entries: list[Entry]

    def html(self) -> str:
        heading = f"<div>{html.escape(self.title)}</div>" if self.title else ""
        entries = "".join(entry.html() for entry in self.entries)
        return f'<div style="font-size:13px;flex:1 1 240px">{heading}{entries}</div>'


Legend = Ramp | Key
