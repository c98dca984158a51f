"""Another name for ``plots.antenna``, which programs may import."""

from .plots.antenna import draw

__all__ = ["draw"]
