"""Where work runs and how it is stopped: threads, the linear algebra library and Dask."""
