"""The command line, Prefect flows and dask clusters around the chirpproc library."""

import os

# The public names are those of `flows`. Importing them here would make every command import Prefect.
__all__: list[str] = []

# Prefect reads these when it is imported. Lab data is often confidential, so its analytics are off unless asked for.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
