"""Rounding a result to match its uncertainty, as the GUM asks (JCGM 100:2008, 7.2.6)."""

import math

_DIGITS = 2
# A thousandth of a decibel is far under what any range resolves, even where the noise alone is smaller.
_MOST_DECIMALS = 3
_DECIMALS_WITHOUT_UNCERTAINTY = 2


def rounded(value: float, uncertainty: float) -> tuple[str, str]:
    """Return a level and its uncertainty as text, both in dB, and ending at the same decimal place.

    The uncertainty is rounded up to two significant digits, so that rounding never understates it.
    """
    if not (math.isfinite(uncertainty) and uncertainty >= 0):
        return fixed(value, _DECIMALS_WITHOUT_UNCERTAINTY), "unknown"
    least = 10.0**-_MOST_DECIMALS
    decimals = _decimals(max(uncertainty, least))
    # An uncertainty that was stated as 0.3 and stored as 0.30000001 is not raised to 0.31.
    raised = max(math.ceil(uncertainty * 10.0**decimals * (1 - 1e-6)) / 10.0**decimals, least)
    decimals = _decimals(raised)
    return fixed(value, decimals), fixed(raised, decimals)


def fixed(value: float, decimals: int) -> str:
    """Return a number with so many decimals, never as -0.0, and empty if there is none."""
    return f"{round(float(value), decimals) + 0.0:.{max(decimals, 0)}f}" if math.isfinite(value) else ""


def _decimals(uncertainty: float) -> int:
    return min(_DIGITS - 1 - math.floor(math.log10(uncertainty) + 1e-9), _MOST_DECIMALS)
