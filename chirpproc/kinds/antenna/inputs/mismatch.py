"""The mismatch loss that parts realized gain from gain: -10 log10(1 - |S11|^2)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.lookup import look_up
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.units import format_quantity

from .captures import Capture
from .parameters import read_network, select_magnitude
from .vna import VnaSweep

# With less power accepted, an error of 0.01 in |S11| would move the gain by over 1 dB.
_LEAST_ACCEPTED = 0.1


def load_reflections(manifest: AntennaManifest, warnings: Warnings) -> list[xr.DataArray]:
    """Return |S11| of each entry under ``reflection``."""
    reflections = []
    for entry in manifest.reflection or ():
        name, path = entry.names[0], manifest.locate(entry.names[0])
        dataset = read_network(name, entry, manifest, warnings)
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
    given = [_resampled(reflection, frequency) for reflection in reflections]
    losses = []
    for index, normalization in enumerate(normalizations):
        own = (
            [given[index]]
            if given and manifest.antennas
            else given or _in_vna_sweeps(manifest, captures, index, normalization)
        )
        if not own:
            return None
        accepted = 1 - np.array(own) ** 2
        losses.append(-10 * np.log10(np.where(accepted >= _LEAST_ACCEPTED, accepted, np.nan)).mean(axis=0))
    return np.array(losses)


def _in_vna_sweeps(manifest: AntennaManifest, captures: list[Capture], index: int, normalization: int) -> list[Real]:
    """Return the reflections that a capture's antenna shows in the sweeps, unless cables lie before it."""
    sweeps = [capture.record for capture in captures if isinstance(capture.record, VnaSweep)]
    if not sweeps or manifest.cables:
        return []
    if manifest.antennas:
        name = manifest.antennas[index]
        pairs = [capture.pair or () for capture in captures]
        found = [sweep.reflections[pair.index(name)] for sweep, pair in zip(sweeps, pairs, strict=True) if name in pair]
    elif manifest.method == "reference":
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
