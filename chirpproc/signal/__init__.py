"""Signal processing: pure functions of arrays, in SI units."""

from .antenna import antenna_factor, group_delay, realized_gain
from .averaging import Average, average
from .bandwidth import BandFigures, band_figures
from .baseline import remove_offset
from .cable import Cable, CableFit, cable_from_geometry, fit_cable, fit_cable_loss, skin_constant
from .deconvolution import Deconvolution, deconvolve, deconvolve_known
from .deconvolution_many import Deconvolutions, deconvolve_many
from .filters import butterworth_strength
from .fourier import Grid, inverse, slope_spectrum, spectrum
from .gating import Gate
from .pattern import beamwidth
from .pulse import PulseFigures, fidelity, pulse_figures
from .pulse_shape import PulseShape, measure_pulse
from .strength import StrengthCurve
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
