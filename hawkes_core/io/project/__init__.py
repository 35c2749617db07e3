"""Saved work: events, settings and fits in one versioned file."""

from hawkes_core.io.project.saving import Project, open_project, project_bytes, save_project

__all__ = ["Project", "open_project", "project_bytes", "save_project"]
