"""``--scheduler``, for every command whose work is independent jobs."""

import click

from hawkes_core.runtime.dask_cluster import SCHEDULER_VARIABLE

scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    envvar=SCHEDULER_VARIABLE,
    help="Run the repeats on the Dask cluster at this address, such as tcp://127.0.0.1:8786. Default: local threads.",
)
"""The command receives ``scheduler: str | None``, for :func:`hawkes_core.runtime.dask_cluster.open_executor`."""
