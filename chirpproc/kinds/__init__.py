"""The kinds of manifest. Each is one folder, whose ``KIND`` is all that the rest of the program knows of it."""

from typing import Any

from . import antenna, antenna_model, aperture, emission, phased_array, radiated_emission, sweep
from .common.kind import Kind

_ALL: tuple[Kind[Any], ...] = (
    antenna.KIND,
    emission.KIND,
    antenna_model.KIND,
    radiated_emission.KIND,
    aperture.KIND,
    phased_array.KIND,
    sweep.KIND,
)
KINDS = {kind.name: kind for kind in _ALL}
