"""A fit setting or a data option is declared once, as a dataclass field made by ``fields.declare``.

Its check, its flag, its widget, its name in a project file, the lines that reproduce it and its entry in ``help()``
all follow from that declaration. ``values`` has the sorts of value that a field can accept.
"""
