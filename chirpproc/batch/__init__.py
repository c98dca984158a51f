"""Batches: every manifest under a path into a folder of reports. The command and the flows all call ``run``."""

from .folder import BusyError
from .outcome import Outcome, exit_status
from .running import Mapper, run
from .site import Defaults, Site, load_site

__all__ = ["BusyError", "Defaults", "Mapper", "Outcome", "Site", "exit_status", "load_site", "run"]
