"""Signal processing: pure functions of arrays, in SI units."""

from .antenna import antenna_factor, group_delay, realized_gain
from .averaging import Average, average
from .cable import Cable, CableFit, cable_from_geometry, fit_cable, fit_cable_loss, skin_constant
from .deconvolution import Deconvolution, Deconvolutions, deconvolve, deconvolve_known, deconvolve_many
from .fourier import Grid, inverse, slope_spectrum, spectrum
from .gating import Gate, remove_offset
from .metrics import BandFigures, PulseFigures, band_figures, fidelity, pulse_figures
from .pattern import beamwidth
from .pulse_shape import PulseShape, measure_pulse
from .regularization import StrengthCurve, butterworth_strength
from .waveform import Waveform

__all__ = [
    "Average",
    "BandFigures",
    "Cable",
    "CableFit",
    "Deconvolution",
    "Deconvolutions",
    "Gate",
    "Grid",
    "PulseFigures",
    "PulseShape",
    "StrengthCurve",
    "Waveform",
    "antenna_factor",
    "average",
    "band_figures",
    "beamwidth",
    "butterworth_strength",
    "cable_from_geometry",
    "deconvolve",
    "deconvolve_known",
    "deconvolve_many",
    "fidelity",
    "fit_cable",
    "fit_cable_loss",
    "group_delay",
    "inverse",
    "measure_pulse",
    "pulse_figures",
    "realized_gain",
    "remove_offset",
    "skin_constant",
    "slope_spectrum",
    "spectrum",
]
