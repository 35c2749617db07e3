"""The information matrix of the paper's model. Read ``derivatives``, ``sandwich`` and then ``bounds``."""
