"""The ultra-wideband limits of the FCC and of the European Union. Each is several limits, by name."""

from typing import Literal

import numpy as np

from .limit import INTO_OPEN_BAND, Limit, Piecewise

FccSection = Literal["15.509", "15.517", "15.519"]

_FCC_EDGES = [960e6, 1610e6, 1990e6, 3100e6, 10600e6, np.inf]
# The average EIRP in each band, and then that in the satellite navigation bands, in dBm.
_FCC_LEVELS = {
    "15.509": ([-65.3, -53.3, -51.3, -41.3, -51.3], -75.3),
    "15.517": ([-75.3, -53.3, -51.3, -41.3, -51.3], -85.3),
    "15.519": ([-75.3, -63.3, -61.3, -41.3, -61.3], -85.3),
}
_EUROPEAN_EDGES = [0, 1.6e9, 2.7e9, 3.4e9, 3.8e9, 6e9, 8.5e9, 10.6e9, np.inf]
_EUROPEAN_MEAN = [-90, -85, -70, -80, -70, -41.3, -65, -85]
_EUROPEAN_PEAK = [-50, -45, -36, -40, -30, 0, -25, -45]


def fcc_limits(section: FccSection, strongest: float) -> dict[str, Limit]:
    """Return the limits of 47 CFR part 15 for a device whose ``strongest`` emission is at that frequency (Hz)."""
    levels, navigation = _FCC_LEVELS[section]
    name, source = f"FCC {section}", f"47 CFR {section}"
    top = 10600e6 * INTO_OPEN_BAND
    # The -10 dB band of a ground or wall radar has no lower bound.
    band_edges, band_levels = [0, 3100e6, 10600e6, np.inf], [0 if section == "15.509" else -10, 0, -10]
    bottom = min(960e6, strongest) if section == "15.509" else 3100e6 / INTO_OPEN_BAND
    limits = {
        "average": Limit(
            f"{name} average", source, Piecewise.steps(_FCC_EDGES, levels), ((960e6, top),), "eirp", 1e6, "rms"
        ),
        "navigation": Limit(
            f"{name} navigation bands",
            source,
            Piecewise.steps([1164e6, 1240e6, 1559e6, 1610e6], [navigation, np.nan, navigation]),
            ((1164e6, 1240e6), (1559e6, 1610e6)),
            "eirp",
            1e3,
            "rms",
        ),
        "peak": Limit(
            f"{name} peak",
            source,
            Piecewise.steps([strongest - 25e6, strongest + 25e6], [0]),
            ((max(bottom, 960e6), 10600e6),),  # or a stronger emission could lie outside the data
            "eirp",
            50e6,
            "peak",
        ),
        "below-960": Limit(
            f"{name} below 960 MHz",
            "47 CFR 15.209",
            Piecewise.steps([30e6, 88e6, 216e6, 960e6], (20 * np.log10([100, 150, 200])).tolist()),
            ((30e6, 960e6),),
            "field",
            120e3,
            "quasi-peak",
            3.0,
        ),
        "band": Limit(f"{name} -10 dB band", source, Piecewise.steps(band_edges, band_levels), ((bottom, top),)),
    }
    if section == "15.509" and strongest <= 960e6:
        del limits["peak"]
    return limits


def european_limits() -> dict[str, Limit]:
    """Return the generic limits without mitigation."""
    source = "Decision (EU) 2019/785, 2019 text, generic use without mitigation"
    needed = ((1.6e9 / INTO_OPEN_BAND, 10.6e9 * INTO_OPEN_BAND),)
    mean, peak = (Piecewise.steps(_EUROPEAN_EDGES, levels, True) for levels in (_EUROPEAN_MEAN, _EUROPEAN_PEAK))
    return {
        "average": Limit("EU generic mean", source, mean, needed, "eirp", 1e6, "rms"),
        "peak": Limit("EU generic peak", source, peak, needed, "eirp", 50e6, "peak"),
    }
