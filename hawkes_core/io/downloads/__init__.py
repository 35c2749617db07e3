"""Events straight from their publishers."""

from hawkes_core.io.downloads.client import DownloadStopped
from hawkes_core.io.downloads.fetching import (
    PAPER_DATA,
    Download,
    DownloadProgress,
    Selection,
    download,
    usgs_selection,
)

__all__ = ["PAPER_DATA", "Download", "DownloadProgress", "DownloadStopped", "Selection", "download", "usgs_selection"]
