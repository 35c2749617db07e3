"""A fit's notices in a project. Projects from before they were stored have the warnings' sentences alone."""

from typing import Any

from hawkes_core.declarations.notices import Notice, Remedy
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.io.options import DataOptions
from hawkes_core.io.project.archive import Record

_MOST_NOTICES = 1000


def store_notices(notices: tuple[Notice, ...]) -> list[dict[str, Any]]:
    return [{"kind": each.kind, "message": each.message, "remedy": _store_remedy(each.remedy)} for each in notices]


def _store_remedy(remedy: Remedy | None) -> dict[str, Any] | None:
    return None if remedy is None else {"label": remedy.label, "changes": dict(remedy.changes)}


def restore_notices(fit: Record) -> tuple[Notice, ...]:
    if "notices" not in fit.values:
        return ()
    records = fit.records("notices", _MOST_NOTICES)
    return tuple(Notice(each.text("kind"), each.text("message"), _restore_remedy(each)) for each in records)


def _restore_remedy(notice: Record) -> Remedy | None:
    """A remedy that this version could not apply is left out. Its warning still stands."""
    if not notice.has("remedy"):
        return None
    record = notice.record("remedy")
    remedy = Remedy(record.text("label"), record.record("changes").values)
    for defaults in (FitSettings(), DataOptions()):
        if remedy.belongs_to(defaults):
            try:
                remedy.apply(defaults)
            except HawkesError:
                return None
            return remedy
    return None
