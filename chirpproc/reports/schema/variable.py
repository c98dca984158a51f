"""How a report's variable is declared."""

from typing import NamedTuple


class Variable(NamedTuple):
    """``dimensions`` are split by spaces; a scalar has none."""

    dimensions: str
    units: str
    long_name: str
    is_coordinate: bool = False
