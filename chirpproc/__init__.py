"""Antenna impulse response, gain and pattern from measured two-antenna waveforms."""

from .errors import InputError

__version__ = "0.2.0"
__all__ = ["InputError", "__version__"]
