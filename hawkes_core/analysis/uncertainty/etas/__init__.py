"""The information matrix of an ETAS fit. Read ``likelihood`` and then ``bounds``."""
