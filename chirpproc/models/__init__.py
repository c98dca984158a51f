"""Theory: pure functions of arrays and small parameter objects, in SI units."""

from .link import gaussian_step, gaussian_step_slope, received_waveform
from .reflector import Reflector

__all__ = ["Reflector", "gaussian_step", "gaussian_step_slope", "received_waveform"]
