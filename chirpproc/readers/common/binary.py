"""What the readers of binary files share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chirpproc.errors import InputError

from .columns import Column, spelling
from .traces import Axis, Trace

MAXIMUM_VALUES = 2**28
# A peak may touch the converter's last code by chance; this many samples there are clipped.
_FEWEST_CLIPPED = 3


@contextmanager
def parsing(path: Path, what: str) -> Iterator[None]:
    """Turn what a library raises on a damaged file into our own error."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # parsers raise whatever their arithmetic happens to
        cause = f"this is not a whole {what} file that can be read ({str(error)[:200] or type(error).__name__})"
        raise InputError(path, cause, "Copy it again, or export it as CSV") from error


@cache
def parser(name: str) -> Any:
    """Return one of RigolWFM's parsers without importing the package, which brings matplotlib and requests with it."""
    package = find_spec("RigolWFM")
    spec = package and PathFinder.find_spec(name, package.submodule_search_locations)
    if not spec or not spec.loader:
        raise ImportError(f"RigolWFM.{name} is not installed")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def text_of(field: bytes) -> str:
    """Return a field of text that ends at a zero byte."""
    return field.partition(b"\0")[0].decode("latin-1").strip()


def scaled_trace(name: str, unit: str, codes: NDArray[Any], gain: float, offset: float, axis: Axis) -> Trace:
    """Return the trace ``gain * codes + offset``, with the count of samples at the converter's limits."""
    if not (0 < abs(gain) < 1e30 and abs(offset) < 1e30):
        raise ValueError("its vertical scale is damaged")
    trace = Trace(Column(name, spelling(unit)), gain * codes.astype(float) + offset, axis)
    if codes.dtype.kind != "i":
        return trace
    # An 8-bit converter fills only the upper byte of a 16-bit code.
    limit = 127 << 8 * (codes.dtype.itemsize - 1)
    ends = [end for end in (codes.min(initial=0), codes.max(initial=0)) if abs(int(end)) >= limit]
    counts = [int(np.count_nonzero(codes == end)) for end in ends]
    return trace.having(over_range=sum(count for count in counts if count >= _FEWEST_CLIPPED))
