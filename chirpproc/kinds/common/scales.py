"""The refusal of values that are each possible, and together far out of scale."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from chirpproc.errors import InputError

from .manifest.base import Manifest


@contextmanager
def in_scale(manifest: Manifest) -> Iterator[None]:
    """Turn an overflow or a 0/0 into an error. In theory alone, nothing but the manifest can have caused one."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except (FloatingPointError, OverflowError, ZeroDivisionError) as error:
        cause = "its sizes, times and frequencies are so far out of scale with each other that nothing can be computed"
        raise InputError(manifest.path, cause, "Check each value's unit and exponent") from error
