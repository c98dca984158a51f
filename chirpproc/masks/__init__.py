"""Emission limits and verdicts: pure functions of arrays, with frequencies in Hz and levels in dB."""

from .conversions import bandwidth_range, detector_range, field_to_eirp, gain_to_antenna_factor
from .limit import Limit, Piecewise
from .radar import RadarMask
from .rsec import Radar, rsec_mask, spectral_level, suggest_criteria
from .ultra_wideband import european_limits, fcc_limits
from .verdict import Allowance, Judgement, Violation, judge, overall

__all__ = [
    "Allowance",
    "Judgement",
    "Limit",
    "Piecewise",
    "Radar",
    "RadarMask",
    "Violation",
    "bandwidth_range",
    "detector_range",
    "european_limits",
    "fcc_limits",
    "field_to_eirp",
    "gain_to_antenna_factor",
    "judge",
    "overall",
    "rsec_mask",
    "spectral_level",
    "suggest_criteria",
]
