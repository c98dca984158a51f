"""A manifest's drive, with the times and frequencies that it takes up."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Mask, Real
from ...manifests.antenna_model import AntennaModelManifest
from ...models.drives import DoubleExponential, Drive, GaussianStep, MeasuredDrive, Step
from ...signal.faults import cut_ends
from ...signal.gating import Gate
from ...signal.waveform import Waveform
from ..antenna.captures import Record, load_pulser
from ..antenna.gates import change_over_edge
from ..cautions import Cautions

_CLEAR = 10  # times its noise, for a measured spectrum to be valid


@dataclass(frozen=True, eq=False)
class Driven:
    """The ``drive``, and what stands for it ``in_time``: an ideal step would radiate an infinite impulse.

    Its edge takes about ``rise`` and it is active from ``start`` to ``stop`` (s). Above ``top`` (Hz) it has little.
    """

    drive: Drive
    in_time: Drive
    rise: float
    start: float
    stop: float
    top: float
    record: Record | None = None

    def valid(self, frequency: Real) -> Mask:
        """Return where the spectrum is known: a record's, under half its sample rate and clear of its noise."""
        if self.record is None:
            return np.ones(frequency.size, bool)
        clear: Mask = np.abs(self.drive.slope_spectrum(frequency)) > _CLEAR * slope_noise(self.record, frequency)
        return clear & (not self.record.clipped)


def load_drive(manifest: AntennaModelManifest, resolution: float, cautions: Cautions) -> Driven:
    settings = manifest.drive
    if settings.source:
        return measured_drive(load_pulser(settings.source, manifest, cautions), cautions)
    amplitude, rise = settings.amplitude or 1.0, settings.rise or resolution
    if settings.decay:
        # An exponential takes ln 9 time constants from 10 to 90 %.
        pulser = DoubleExponential(amplitude, np.log(9) / rise, 1 / settings.decay)
        return Driven(pulser, pulser, rise / 5, -rise, 3 * rise, 3 / rise)
    smooth = GaussianStep(amplitude, rise)
    return Driven(smooth if settings.rise else Step(amplitude), smooth, rise, -3 * rise, 3 * rise, 1 / rise)


def slope_noise(record: Record, frequency: Real) -> Real:
    """Return the rms noise of a whole record's j w V(f), in V. Its two end samples count as steps."""
    waveform = record.waveform
    spread = waveform.values.size * (2 * np.pi * frequency * waveform.interval) ** 2 + 2
    noise: Real = np.sqrt(record.noise.at(frequency) * spread)
    return noise


def measured_drive(record: Record, cautions: Cautions) -> Driven:
    """Return the record with t = 0 at its steepest slope."""
    waveform, deviation = record.waveform, np.sqrt(2) * record.noise.deviation
    change = change_over_edge(waveform)
    for end in cut_ends(change, deviation, Gate(-np.inf, np.inf)):
        cautions.add(
            f"the drive is cut off by the {end} of the record, and is taken as constant beyond it", record.name
        )
    size = np.abs(change.values)
    edge = float(change.time[np.argmax(size)])
    active = change.time[size >= min(max(0.02 * size.max(), 6 * deviation), size.max())] - edge
    lag = waveform.stop - waveform.start - (change.stop - change.start)
    rise = float(np.ptp(waveform.values) / size.max() * lag)
    drive = MeasuredDrive(Waveform(waveform.values, waveform.interval, waveform.start - edge))
    top = min(2 / rise, 0.5 / waveform.interval)
    return Driven(drive, drive, rise, active[0] - 2 * rise, active[-1] + 2 * rise, top, record)
