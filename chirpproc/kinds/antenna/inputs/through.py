"""A measured path, which is divided out as it is: a through, or the sweep of a substitution's standard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Through
from chirpproc.kinds.common.inputs import noted
from chirpproc.kinds.common.networks import holds_phase
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers.table_columns import select_loss
from chirpproc.signal.fourier import delay_factor
from chirpproc.signal.vna import MINIMUM_POINTS, bulk_delay
from chirpproc.units import format_quantity

from .resolving import find_obstacle, noise_of
from .sweeps import Sweep, single_sweep

# Files round their frequencies in the last digits.
_SAME_FREQUENCY = 1e-7


@dataclass(frozen=True, eq=False)
class MeasuredPath:
    """A transmission without its bulk delay, which is held constant outside the frequencies that it ``covers``.

    Both errors are relative standard uncertainties of its magnitude: ``noise`` differs from one frequency to the next,
    and ``error`` does not, as it lies between measured points. It is ``usable`` where it can be divided by.
    """

    values: Complex
    noise: Real
    error: Real
    covers: Mask
    usable: Mask
    has_phase: bool


def through_sweep(entry: Through, datasets: list[xr.Dataset], manifest: AntennaManifest, warnings: Warnings) -> Sweep:
    """Return one part of the path. Without a phase it may be a table of loss or of gain, too."""
    if entry.phase or holds_phase(datasets[0]):
        return single_sweep(entry, datasets, manifest, warnings)
    name, path = entry.names[0], manifest.locate(entry.names[0])
    loss = noted(select_loss(datasets[0], path, entry.channel), name, warnings)["loss"].dropna("frequency")
    loss = loss.isel(frequency=loss["frequency"].values > 0)
    return Sweep(name, path, loss["frequency"].values, 10 ** ((entry.attenuation - loss.values) / 20) + 0j, False)


def advanced(sweep: Sweep) -> Sweep:
    """Return a sweep without its bulk delay, which no result depends on."""
    if not sweep.has_phase or sweep.frequency.size < MINIMUM_POINTS:
        return replace(sweep, values=np.abs(sweep.values) + 0j, has_phase=False)
    delay = float(bulk_delay(sweep.frequency, sweep.values, 0.0))
    return replace(sweep, values=sweep.values * delay_factor(sweep.frequency, -delay))


def noise_power(sweep: Sweep) -> Real:
    """Return the expected |noise|^2 of a sweep that is ``advanced``."""
    obstacle = find_obstacle(sweep.frequency, sweep.values, sweep.has_phase, 0.0)
    return noise_of(sweep.values, sweep.has_phase, obstacle, filtered=True)


def in_series(parts: Sequence[MeasuredPath]) -> MeasuredPath:
    return MeasuredPath(
        np.prod([part.values for part in parts], axis=0),
        np.linalg.norm([part.noise for part in parts], axis=0),
        np.linalg.norm([part.error for part in parts], axis=0),
        np.logical_and.reduce([part.covers for part in parts]),
        np.logical_and.reduce([part.usable for part in parts]),
        all(part.has_phase for part in parts),
    )


def resampled(sweep: Sweep, power: Real, frequency: Real) -> MeasuredPath:
    """Return an ``advanced`` sweep, whose expected |noise|^2 is ``power``, at the frequencies of the results."""
    known, size = sweep.frequency, np.maximum(np.abs(sweep.values), 1e-15)
    held = np.clip(frequency, known[0], known[-1])
    covers = np.abs(held - frequency) <= _SAME_FREQUENCY * frequency
    if not covers.any():
        own, other = (
            " to ".join(format_quantity(edge, "Hz") for edge in axis[axis > 0][[0, -1]]) for axis in (known, frequency)
        )
        cause = f"it covers {own}, and the measurement {other}"
        raise InputError(sweep.path, cause, "Check `frequency_unit`, or measure it over the same band")
    noise, nothing = np.interp(held, known, np.sqrt(power / 2) / size), np.zeros(frequency.size)
    if known.size == frequency.size and np.allclose(known, frequency, rtol=_SAME_FREQUENCY, atol=0):
        return MeasuredPath(sweep.values, noise, nothing, covers, covers, sweep.has_phase)
    logarithm = np.log(size) + 1j * np.unwrap(np.angle(sweep.values))
    straight = curved = np.interp(held, known, logarithm)
    if known.size >= MINIMUM_POINTS:
        from scipy.interpolate import CubicSpline  # slow to import

        curved = CubicSpline(known, logarithm)(held)
    # What the curve adds to straight lines is taken as the limit of what may lie between the points.
    error = np.hypot(noise, (curved - straight).real / np.sqrt(3))
    return MeasuredPath(np.exp(curved), nothing, error, covers, covers, sweep.has_phase)
