"""A released import path. The code is in ``ui/components/widgets.py``."""

from hawkes_core.ui.components.widgets import chart, download, explained, job_progress, literal, need_fits, table

__all__ = ["chart", "download", "explained", "job_progress", "literal", "need_fits", "table"]
