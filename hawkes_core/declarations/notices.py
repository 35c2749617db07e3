"""What a user is told about a file or a fit, and the change of declared options or settings that mends it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from hawkes_core.declarations.fields import declarations

_Declared = TypeVar("_Declared")


@dataclass(frozen=True)
class Remedy:
    """A change of data options or of fit settings, with a label for its button."""

    label: str
    changes: Mapping[str, Any]

    def apply(self, options: _Declared) -> _Declared:
        """``options`` are the ``DataOptions`` or the ``FitSettings`` that the changes belong to."""
        return replace(options, **self.changes)  # type: ignore[type-var]

    def belongs_to(self, declared: Any) -> bool:
        """Whether all the changes are to fields of this class, or of this object."""
        return self.changes.keys() <= declarations(declared).keys()


@dataclass(frozen=True)
class Notice:
    """Something the user should know. ``message`` is plain text and may quote the file."""

    kind: str
    """A stable name for the cause, such as ``duplicates``, ``ties``, ``rounded-times`` or ``rare-types``."""
    message: str
    remedy: Remedy | None = None
    is_remark: bool = False
    """It asks for no decision: it says what was done, or adds detail to another notice. Pages fold it away."""


NOTE = "note"
"""The kind of a fit's notice whose cause has no name, such as a method's own remark. Its wording tells it apart."""
