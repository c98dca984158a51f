"""An antenna's reflection, and the loss that parts realized gain from gain: -10 log10(1 - |S11|^2)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.lookup import look_up
from chirpproc.kinds.common.networks import require_network, select_magnitude
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import read
from chirpproc.units import format_quantity

from .captures import Capture
from .vna import VnaSweep

# With less power accepted, an error of 0.01 in |S11| would move the gain by over 1 dB.
_LEAST_ACCEPTED = 0.1


def load_reflections(manifest: AntennaManifest, warnings: Warnings) -> list[xr.DataArray]:
    """Return |S11| of each entry under ``reflection``."""
    reflections = []
    for entry in manifest.reflection or ():
        name, path = entry.names[0], manifest.locate(entry.names[0])
        dataset = require_network(read(path, **entry.read_options), path, name, warnings)
        magnitude = select_magnitude(dataset, path, entry.channel, name, warnings, reflection=True)
        if np.median(magnitude.values) > 1:
            mend = "Give S11 in dB, which is negative, and not the return loss or the standing-wave ratio"
            raise InputError(path, "the reflection is mostly larger than one", mend)
        reflections.append(magnitude.assign_attrs(path=path))
    return reflections


def mismatch_loss(
    manifest: AntennaManifest,
    reflections: Sequence[xr.DataArray],
    captures: list[Capture],
    normalizations: list[int],
    frequency: Real,
) -> Real | None:
    """Return the loss in dB on (capture, frequency), NaN where it is not known, or None without any reflection.

    The gain of two like antennas is their mean in dB, and so is their loss.
    """
    found = antenna_reflections(manifest, reflections, captures, normalizations, frequency)
    if found is None:
        return None
    accepted = [1 - own**2 for own in found]
    return np.array([-10 * np.log10(np.where(one >= _LEAST_ACCEPTED, one, np.nan)).mean(axis=0) for one in accepted])


def antenna_reflections(
    manifest: AntennaManifest,
    reflections: Sequence[xr.DataArray],
    captures: list[Capture],
    normalizations: list[int],
    frequency: Real,
) -> list[Real] | None:
    """Return for each capture every |S11| that is known of its antenna, on (measurement, frequency)."""
    given = [_resampled(reflection, frequency) for reflection in reflections]
    sweeps = [capture.record for capture in captures if isinstance(capture.record, VnaSweep)]
    found = [
        [given[index]]
        if given and manifest.antennas
        else given or _in_vna_sweeps(manifest, captures, sweeps, index, one)
        for index, one in enumerate(normalizations)
    ]
    return [np.array(own) for own in found] if all(found) else None


def _in_vna_sweeps(
    manifest: AntennaManifest, captures: list[Capture], sweeps: list[VnaSweep], index: int, normalization: int
) -> list[Real]:
    """Return the reflections that a capture's antenna shows in the sweeps, unless a path lies before it."""
    if not sweeps or manifest.cables or manifest.through:
        return []
    if manifest.antennas:
        name = manifest.antennas[index]
        pairs = [capture.pair or () for capture in captures]
        found = [sweep.reflections[pair.index(name)] for sweep, pair in zip(sweeps, pairs, strict=True) if name in pair]
    elif manifest.has_reference:
        found = [sweeps[index].reflections[(manifest.port or 2) - 1]]
    else:
        found = list(sweeps[normalization].reflections)
    return [reflection for reflection in found if reflection is not None]


def _resampled(reflection: xr.DataArray, frequency: Real) -> Real:
    known = reflection["frequency"].values
    magnitude = look_up(frequency, reflection)
    if np.isnan(magnitude).all():
        low, high = (format_quantity(value, "Hz") for value in known[[0, -1]])
        cause = f"the reflection covers {low} to {high}, where nothing was measured"
        raise InputError(reflection.attrs["path"], cause, "Check `frequency_unit`, or measure it over the same band")
    return magnitude
