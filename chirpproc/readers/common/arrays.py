"""An array of a MATLAB, HDF5, netCDF or NumPy file, with what the file says of it."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Facts = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Array:
    """``facts`` has the attributes and scalars of the array and of the groups around it, by lower-case name."""

    name: str
    values: NDArray[Any]
    facts: Facts
