"""Antenna responses, radar emissions and array patterns from lab files, with error bars and verdicts."""

from .errors import InputError

__version__ = "0.3.1"
__all__ = ["InputError", "__version__"]
