"""Sharing: one self-contained HTML page about a set of fits, and the lines that reproduce them.

The command ``hawkes-lab report`` is the public way in; nothing here is.
"""
