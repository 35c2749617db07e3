"""The app's shell and the parts behind its pages. Not a public API.

A page starts with ``workspace = navigation.page("Title", "One line on what it is for.")`` and has one line in
``navigation.PAGES``. It reads the user's data and fits from the workspace and draws with ``widgets``.
"""
