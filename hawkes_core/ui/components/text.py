"""Users' text in Streamlit's Markdown: labels, alerts, captions, metrics and the options of radios and pills."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit rewrites these after Markdown's escapes are gone: icons, emoji, arrows, dashes and bare links.
_REWRITTEN = re.compile(r"(?<=:)(?=\S)|(?<=@)(?=\w)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that shows ``text`` as it is, on one line. Select boxes, tables and ``st.text`` need none."""
    parted = _REWRITTEN.sub(_part, " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", parted)


def _part(match: re.Match[str]) -> str:
    """An invisible word joiner, but not inside a clock time, which people copy."""
    around = match.string[max(match.start() - 2, 0) : match.start() + 2]
    return "" if re.fullmatch(r"\d:\d\d", around) else "\u2060"
