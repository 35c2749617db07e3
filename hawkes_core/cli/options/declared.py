"""Makes a flag of each declared setting or option."""

import functools
from collections.abc import Callable
from typing import Any

import click

from hawkes_core.declarations import values
from hawkes_core.declarations.fields import Declaration, declarations

Command = Callable[..., Any]


def with_flags(command: Command, declared: type, keyword: str) -> Command:
    """Give ``command`` a flag for each field of ``declared``. It receives one instance, under ``keyword``."""
    by_name = declarations(declared)

    @functools.wraps(command)
    def collecting(*args: Any, **parsed: Any) -> Any:
        given = {name: parsed.pop(name) for name in by_name}
        # Click gives None for a flag that was left out, or () if the flag can be repeated.
        chosen = {name: value for name, value in given.items() if value not in (None, ())}
        return command(*args, **{keyword: declared(**chosen)}, **parsed)

    decorated: Command = collecting
    for declaration in reversed(by_name.values()):
        decorated = _option(declaration)(decorated)
    return decorated


def _option(declaration: Declaration) -> Callable[[Command], Command]:
    flags = "/".join(filter(None, [declaration.flag, declaration.opposite]))
    parsing = _parsing(declaration.accepts)
    sentences = [declaration.help]
    if parsing.get("multiple"):
        sentences.append("Repeat as needed.")
    if default := _default_in_words(declaration):
        sentences.append(f"Default: {default}.")
    return click.option(flags, declaration.name, help=" ".join(sentences), **parsing)


def _parsing(accepts: values.Accepts) -> dict[str, Any]:
    """Click only splits the words. The dataclass checks them, so that Python and the command refuse alike."""
    match accepts:
        case values.Switch():
            return {"is_flag": True, "default": None}
        case values.Choice():
            return {"type": click.Choice(list(accepts.labels))}
        case values.Whole():
            return {"type": int}
        case values.Number():
            return {"type": float}
        case values.Moment():
            return {"metavar": "TIME"}
        case values.TypePairs():
            return {"metavar": "SOURCE TARGET", "nargs": 2, "multiple": True}
        case values.Column():
            return {"metavar": "NAME"}
        case values.Columns():
            return {"metavar": "NAME", "multiple": True}
        case values.Grouping():
            return {"metavar": "VALUE=TYPE", "multiple": True, "callback": _split_groups}
        case values.Text():
            return {"metavar": accepts.metavar}
    raise TypeError(f"No flag is defined for {accepts!r}.")


def _split_groups(context: click.Context, option: click.Parameter, pairs: tuple[str, ...]) -> tuple[list[str], ...]:
    if not all("=" in pair for pair in pairs):
        raise click.UsageError(f"Write each {option.opts[0]} as VALUE=TYPE.")
    return tuple(pair.rsplit("=", 1) for pair in pairs)


def _default_in_words(declaration: Declaration) -> str | None:
    default = declaration.default
    if default is None:
        return declaration.automatic
    if isinstance(default, bool):
        return declaration.flag if default else None
    return None if default == () else str(default)
