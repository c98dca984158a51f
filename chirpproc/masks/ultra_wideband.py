"""The ultra-wideband limits of the FCC and of the European Union. Each is several limits, by name."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .limit import INTO_OPEN_BAND, Band, Limit, Piecewise
from .occupancy import Occupancy

FccSection = Literal["15.509", "15.510", "15.510(c)", "15.510(d)", "15.511", "15.517", "15.519"]


@dataclass(frozen=True)
class _Section:
    """The average EIRP in dBm in each band and in the GPS bands, and where the -10 dB band must lie (Hz)."""

    average: tuple[float, ...]
    gps: float
    band: Band


_FCC_EDGES = [960e6, 1610e6, 1990e6, 3100e6, 10600e6, np.inf]
_SECTIONS = {
    "15.509": _Section((-65.3, -53.3, -51.3, -41.3, -51.3), -75.3, (0, 10600e6)),
    "15.510(c)": _Section((-65.3, -53.3, -51.3, -51.3, -51.3), -75.3, (0, 960e6)),
    "15.510(d)": _Section((-46.3, -41.3, -41.3, -41.3, -51.3), -56.3, (1990e6, 10600e6)),
    "15.511": _Section((-53.3, -51.3, -41.3, -41.3, -51.3), -63.3, (1990e6, 10600e6)),
    "15.517": _Section((-75.3, -53.3, -51.3, -41.3, -51.3), -85.3, (3100e6, 10600e6)),
    "15.519": _Section((-75.3, -63.3, -61.3, -41.3, -61.3), -85.3, (3100e6, 10600e6)),
}
_EUROPEAN_EDGES = [0, 1.6e9, 2.7e9, 3.4e9, 3.8e9, 6e9, 8.5e9, 10.6e9, np.inf]
_EUROPEAN_MEAN = [-90, -85, -70, -80, -70, -41.3, -65, -85]
_EUROPEAN_PEAK = [-50, -45, -36, -40, -30, 0, -25, -45]


def fcc_limits(section: FccSection, strongest: float) -> dict[str, Limit]:
    """Return the limits of one section of the FCC's ultra-wideband rules.

    Parameters
    ----------
    section : {"15.509", "15.510", "15.510(c)", "15.510(d)", "15.511", "15.517", "15.519"}
        15.510 alone is its paragraph (c) for a device that is strongest up to 960 MHz, and (d) for any other.
    strongest : float
        The frequency of the device's strongest emission, in Hz.

    Returns
    -------
    dict of str to Limit
        ``average``, ``navigation`` (the GPS bands), ``peak`` where the section has one for this device,
        ``below-960``, and ``band``: where the -10 dB band lies, and that it is 500 MHz or a fifth of its centre wide.

    References
    ----------
    47 CFR part 15, subpart F, and section 15.209.
    """
    if section == "15.510":
        section = "15.510(c)" if strongest <= 960e6 else "15.510(d)"
    rule, name, source = _SECTIONS[section], f"FCC {section}", f"47 CFR {section}"
    low, high = rule.band
    bottom = low / INTO_OPEN_BAND if low else min(960e6, strongest)
    # Paragraph (d) places only the band's centre and its peak.
    edges_free = section == "15.510(d)"
    limits = {
        "average": Limit(
            f"{name} average",
            source,
            Piecewise.steps(_FCC_EDGES, rule.average),
            ((960e6, 10600e6 * INTO_OPEN_BAND),),
            "eirp",
            1e6,
            "rms",
        ),
        "navigation": Limit(
            f"{name} navigation bands",
            source,
            Piecewise.steps([1164e6, 1240e6, 1559e6, 1610e6], [rule.gps, np.nan, rule.gps]),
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
            scaling="rule",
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
        "band": Limit(
            f"{name} -10 dB band",
            f"{source}; the least bandwidth is from secondary sources",
            Piecewise.steps([0, low, high, np.inf], [0, 0, 0] if edges_free else [-10, 0, -10]),
            ((bottom, high * INTO_OPEN_BAND),),
            occupancy=Occupancy(10, 500e6, 0.2, rule.band if edges_free else None),
        ),
    }
    if section == "15.510(c)" or (section == "15.509" and strongest <= 960e6):
        del limits["peak"]
    return limits


def european_limits() -> dict[str, Limit]:
    """Return the European generic ultra-wideband limits, without mitigation.

    Returns
    -------
    dict of str to Limit
        ``average``, the mean EIRP in 1 MHz, and ``peak``, the peak EIRP in 50 MHz. Each band has its upper edge.

    References
    ----------
    Commission Implementing Decision (EU) 2019/785, 2019 text.
    """
    source = "Decision (EU) 2019/785, 2019 text, generic use without mitigation"
    needed = ((1.6e9 / INTO_OPEN_BAND, 10.6e9 * INTO_OPEN_BAND),)
    mean, peak = (Piecewise.steps(_EUROPEAN_EDGES, levels, True) for levels in (_EUROPEAN_MEAN, _EUROPEAN_PEAK))
    return {
        "average": Limit("EU generic mean", source, mean, needed, "eirp", 1e6, "rms"),
        "peak": Limit("EU generic peak", source, peak, needed, "eirp", 50e6, "peak", scaling="impulses"),
    }
