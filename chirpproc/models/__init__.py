"""Theory: pure functions of arrays and small parameter objects, in SI units."""

from .apertures import Elements, LineSource, rectangle
from .array_figures import ArrayFigures
from .chirp import Chirp
from .chirp_spectrum import exact_spectrum, spectrum_peak, strict_envelope
from .compression import IdealChirp, SampledPulse
from .drives import DoubleExponential, Drive, GaussianStep, MeasuredDrive, Step
from .excitations import Formula, Recording, burst
from .gain_fit import GainFit, fit_gain
from .impulse_antenna import ImpulseAntenna, matching_factor
from .impulse_train import energy_density, field_factor, power_factor
from .lens import Lens
from .link import gaussian_step, gaussian_step_slope, received_waveform
from .newhouse import NewhouseLines, asymptotic_skirt, newhouse_lines, skirt_bound, transition_bands
from .phased_array import PhasedArray, space_time_pattern
from .radiation import flat_level, radiated_field, radiated_spectrum, received_voltage
from .reflector import Reflector, feed_parameter
from .tapers import SampledTaper, named_taper
from .transient import (
    Region,
    Scan,
    region_boundaries,
    response_regions,
    settling_time,
    shortest_pulse,
    steady_pattern,
    transient_field,
)

__all__ = [
    "ArrayFigures",
    "Chirp",
    "DoubleExponential",
    "Drive",
    "Elements",
    "Formula",
    "GainFit",
    "GaussianStep",
    "IdealChirp",
    "ImpulseAntenna",
    "Lens",
    "LineSource",
    "MeasuredDrive",
    "NewhouseLines",
    "PhasedArray",
    "Recording",
    "Reflector",
    "Region",
    "SampledPulse",
    "SampledTaper",
    "Scan",
    "Step",
    "asymptotic_skirt",
    "burst",
    "energy_density",
    "exact_spectrum",
    "feed_parameter",
    "field_factor",
    "fit_gain",
    "flat_level",
    "gaussian_step",
    "gaussian_step_slope",
    "matching_factor",
    "named_taper",
    "newhouse_lines",
    "power_factor",
    "radiated_field",
    "radiated_spectrum",
    "received_voltage",
    "received_waveform",
    "rectangle",
    "region_boundaries",
    "response_regions",
    "settling_time",
    "shortest_pulse",
    "skirt_bound",
    "space_time_pattern",
    "spectrum_peak",
    "steady_pattern",
    "strict_envelope",
    "transient_field",
    "transition_bands",
]
