"""Signal processing: pure functions of arrays, in SI units."""

from .antenna import antenna_factor, group_delay, realized_gain
from .averaging import Average, average
from .baseline import remove_offset
from .cable import Cable, CableFit, cable_from_geometry, fit_cable, fit_cable_loss, skin_constant
from .deconvolution import Deconvolution, deconvolve, deconvolve_known
from .filters import butterworth_strength
from .fourier import Grid, inverse, slope_spectrum, spectrum
from .gating import Gate
from .pattern import beamwidth
from .pulse import PulseFigures, pulse_figures
from .strength import StrengthCurve
from .waveform import Waveform

__all__ = [
    "Average",
    "Cable",
    "CableFit",
    "Deconvolution",
    "Gate",
    "Grid",
    "PulseFigures",
    "StrengthCurve",
    "Waveform",
    "antenna_factor",
    "average",
    "beamwidth",
    "butterworth_strength",
    "cable_from_geometry",
    "deconvolve",
    "deconvolve_known",
    "fit_cable",
    "fit_cable_loss",
    "group_delay",
    "inverse",
    "pulse_figures",
    "realized_gain",
    "remove_offset",
    "skin_constant",
    "slope_spectrum",
    "spectrum",
]
