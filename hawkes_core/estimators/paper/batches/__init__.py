"""RFF-GD's mini-batches. ``runs`` are the paper's. ``patches`` and ``thinning`` keep a step quick in a large catalogue,
and ``quickest`` chooses among them."""
