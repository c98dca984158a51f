"""Batches: every manifest under a path into a folder of reports. The command and the flows all call ``run``."""

from .defaults import Defaults
from .folder import BusyError
from .outcome import Outcome, exit_status
from .running import run
from .site import Site, load_site
from .work import Mapper

__all__ = ["BusyError", "Defaults", "Mapper", "Outcome", "Site", "exit_status", "load_site", "run"]
