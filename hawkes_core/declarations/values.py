"""The sorts of value that a declared field can accept. Each checks a value, and spells it for the command line."""

import datetime
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np


class Accepts:
    """What a field accepts. The front ends choose a flag's type and a widget by the subclass."""

    @property
    def wanted(self) -> str:
        """The accepted values in words, to follow "it must be"."""
        raise NotImplementedError

    def convert(self, value: Any) -> Any:
        """The value in its one stored form. Raises ValueError, TypeError or OverflowError if it is not accepted."""
        raise NotImplementedError

    def arguments(self, value: Any) -> list[tuple[str, ...]]:
        """What follows the flag, for each time that the flag must be given."""
        return [(str(value),)]


def require(condition: object) -> None:
    if not condition:
        raise ValueError


@dataclass(frozen=True)
class Switch(Accepts):
    """On or off. Where the default is None, it is a question that the data answers unless the user does."""

    on: str = "Yes"
    off: str = "No"

    @property
    def wanted(self) -> str:
        return "True or False"

    def convert(self, value: Any) -> bool:
        require(value in (True, False))
        return bool(value)


@dataclass(frozen=True)
class Choice(Accepts):
    labels: Mapping[str, str]
    """Each value, with the words that the app shows for it."""

    @property
    def wanted(self) -> str:
        return " or ".join(map(repr, self.labels))

    def convert(self, value: Any) -> str:
        require(value in self.labels)
        return str(value)


@dataclass(frozen=True)
class Number(Accepts):
    """A finite number. Text is read as a number, since a form's box must be text if it may be left empty."""

    low: float = -math.inf
    high: float = math.inf
    is_length: bool = False
    """It is in the catalogue's unit of length, which the app then shows."""

    @property
    def wanted(self) -> str:
        if math.isinf(self.low):
            return "a number"
        return f"a number from {self.low:g} to {self.high:g}"

    def convert(self, value: Any) -> float:
        require(not isinstance(value, bool))
        number = float(value)
        require(math.isfinite(number) and self.low <= number <= self.high)
        return number


@dataclass(frozen=True)
class Whole(Accepts):
    low: int
    high: float = math.inf

    @property
    def wanted(self) -> str:
        if math.isinf(self.high):
            return f"a whole number, {self.low} or more"
        return f"a whole number from {self.low} to {self.high}"

    def convert(self, value: Any) -> int:
        require(not isinstance(value, bool))
        number = int(value)
        require(isinstance(value, str) or number == value)  # int() refuses "2.5", but would cut 2.5 to 2
        require(self.low <= number <= self.high)
        return number


class Moment(Accepts):
    """A date or a number. Only the events can say which of the two is right, so text is read later."""

    @property
    def wanted(self) -> str:
        return "a date such as 2020-01-31, or a number"

    def convert(self, value: Any) -> str | float:
        if isinstance(value, datetime.date):
            return value.isoformat()
        if isinstance(value, str | np.datetime64):
            return str(value)
        return Number().convert(value)


class TypePairs(Accepts):
    """Any number of (source type, target type) pairs."""

    @property
    def wanted(self) -> str:
        return "pairs of type names: (source, target)"

    def convert(self, value: Any) -> tuple[tuple[str, str], ...]:
        pairs = list(value)
        require(not any(isinstance(pair, str) for pair in pairs))
        return tuple((str(source), str(target)) for source, target in pairs)

    def arguments(self, value: Any) -> list[tuple[str, ...]]:
        return list(value)


class Column(Accepts):
    """The name of one of the file's columns."""

    @property
    def wanted(self) -> str:
        return "a name"

    def convert(self, value: Any) -> str:
        return str(value)


class Columns(Accepts):
    """The names of one or more of the file's columns, in order."""

    @property
    def wanted(self) -> str:
        return "column names"

    def convert(self, value: Any) -> tuple[str, ...]:
        return (value,) if isinstance(value, str) else tuple(map(str, value))

    def arguments(self, value: Any) -> list[tuple[str, ...]]:
        return [(name,) for name in value]


class Covariates(Columns):
    """Any number of columns of the layer of covariates, each once."""

    def convert(self, value: Any) -> tuple[str, ...]:
        return tuple(dict.fromkeys(super().convert(value)))


class Grouping(Accepts):
    """Pairs of a value and the group that it goes in. A dict will do."""

    @property
    def wanted(self) -> str:
        return "pairs of a value and its type"

    def convert(self, value: Any) -> tuple[tuple[str, str], ...]:
        return tuple((str(member), str(group or "").strip()) for member, group in dict(value).items())

    def arguments(self, value: Any) -> list[tuple[str, ...]]:
        return [(f"{member}={group}",) for member, group in value]


@dataclass(frozen=True)
class Text(Accepts):
    """Anything else that is typed as one word, with its own rule."""

    description: str
    metavar: str
    """What stands for the value in ``--help``."""
    parse: Callable[[Any], Any] = str
    spell: Callable[[Any], str] = str
    suggestions: Mapping[str, str] = field(default_factory=dict)
    """Values for the app to offer, each with its label."""

    @property
    def wanted(self) -> str:
        return self.description

    def convert(self, value: Any) -> Any:
        return self.parse(value)

    def arguments(self, value: Any) -> list[tuple[str, ...]]:
        return [(self.spell(value),)]
