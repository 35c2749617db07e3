"""A multiscale fit's information matrix. Read ``freedoms``, ``posterior``, ``summaries`` and then ``bounds``."""
