"""Declaring a field, and reading the declarations of a dataclass."""

import dataclasses
import inspect
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from hawkes_core.declarations.values import Accepts, Switch

_Declared = TypeVar("_Declared", bound=type)
_METADATA_KEY = "declaration"
_HELP_WIDTH = 100


@dataclass(frozen=True)
class Declaration:
    """One setting or option. :func:`declare` explains the fields."""

    name: str
    default: Any
    accepts: Accepts
    label: str
    help: str
    section: str | None
    automatic: str | None
    in_old_projects: Mapping[int, Any]
    own_flag: str | None
    own_opposite: str | None

    @property
    def flag(self) -> str:
        return self.own_flag or "--" + self.name.replace("_", "-")

    @property
    def opposite(self) -> str | None:
        """The flag that turns a switch off. One that is off by default needs none."""
        if not isinstance(self.accepts, Switch) or self.default is False:
            return None
        return self.own_opposite or "--no-" + self.flag.removeprefix("--")

    def convert(self, value: Any) -> Any:
        """The value in its stored form. Raises ValueError if it is not accepted."""
        if value is None and self.default is None:
            return None
        try:
            return self.accepts.convert(value)
        except (TypeError, OverflowError) as error:
            raise ValueError(value) from error

    def value_in_version(self, version: int) -> Any:
        """The value for a project file of this format version that does not have the field."""
        covering = [last for last in self.in_old_projects if version <= last]
        return self.in_old_projects[min(covering)] if covering else self.default

    def words(self, value: Any) -> list[str]:
        """The unquoted words that give this value on the command line."""
        if isinstance(self.accepts, Switch):
            flag = self.flag if value else self.opposite
            return [flag] if flag else []
        words = []
        for arguments in self.accepts.arguments(value):
            if len(arguments) == 1:
                words.append(f"{self.flag}={arguments[0]}")  # joined, since the value may begin with a minus sign
            else:
                words += [self.flag, *arguments]
        return words


def declare(
    default: Any,
    accepts: Accepts,
    *,
    label: str,
    help: str,
    section: str | None,
    automatic: str | None = None,
    in_old_projects: Mapping[int, Any] | None = None,
    flag: str | None = None,
    opposite: str | None = None,
) -> Any:
    """A dataclass field. Its name is also its name in project files, so it can never be changed.

    Parameters
    ----------
    default
        The value when the user gives none. None is accepted only where it is the default.
    accepts
        The range or the choices, from :mod:`hawkes_core.declarations.values`.
    label
        The widget's label.
    help
        Full sentences that suit the widget, the flag and Python alike.
    section
        The part of the form that holds the widget, or None where the form does not offer it.
    automatic
        What a default of None stands for, in a few words.
    in_old_projects
        The value for a project file that lacks the field, where the default would not reproduce that file's release.
        ``{1: "steady"}`` covers format versions up to 1. Later files that lack it take the default.
    flag, opposite
        The flag, and the one that turns a switch off, where they are not ``--the-name`` and ``--no-the-name``.
    """
    unnamed = Declaration(
        name="",
        default=default,
        accepts=accepts,
        label=label,
        help=help,
        section=section,
        automatic=automatic,
        in_old_projects=in_old_projects or {},
        own_flag=flag,
        own_opposite=opposite,
    )
    return dataclasses.field(default=default, metadata={_METADATA_KEY: unnamed})


def declarations(declared: Any) -> dict[str, Declaration]:
    """The declarations of a dataclass or of one of its instances, by name and in order."""
    return dict(_named_declarations(declared if isinstance(declared, type) else type(declared)))


@cache
def _named_declarations(declared: type) -> dict[str, Declaration]:
    """Made once for a class, since every change of a setting or an option asks for them."""
    return {
        field.name: dataclasses.replace(field.metadata[_METADATA_KEY], name=field.name)
        for field in dataclasses.fields(declared)
    }


def changed(values: Any) -> dict[str, Any]:
    """The settings or options that differ from their defaults."""
    return {
        field.name: getattr(values, field.name)
        for field in dataclasses.fields(values)
        if getattr(values, field.name) != field.default
    }


def flag_words(values: Any) -> list[str]:
    """The unquoted words that give these settings or options on the command line."""
    by_name = declarations(values)
    return [word for name, value in changed(values).items() for word in by_name[name].words(value)]


def documented(declared: _Declared) -> _Declared:
    """Adds every declared field to the class's docstring, for ``help()``."""
    lines = [inspect.cleandoc(declared.__doc__ or ""), "", "Parameters", "----------"]
    for declaration in declarations(declared).values():
        default = repr(declaration.default)
        if declaration.automatic:
            default += f" ({declaration.automatic})"
        lines.append(f"{declaration.name} : {declaration.accepts.wanted}; default {default}")
        lines += textwrap.wrap(declaration.help, _HELP_WIDTH, initial_indent="    ", subsequent_indent="    ")
    declared.__doc__ = "\n".join(lines)
    return declared
