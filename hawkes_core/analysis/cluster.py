"""A released import path. The code is in ``runtime/dask_cluster.py``."""

from hawkes_core.runtime.dask_cluster import DaskCluster, open_executor

__all__ = ["DaskCluster", "open_executor"]
