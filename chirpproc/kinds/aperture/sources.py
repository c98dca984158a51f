"""An aperture's signal, from its manifest keys or from a file."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.models.excitations import Excitation, Recording, burst
from chirpproc.readers import read, select_waveform
from chirpproc.signal.faults import clipped_samples
from chirpproc.signal.noise import MINIMUM_SAMPLES, estimate_noise
from chirpproc.signal.waveform import Waveform

from .manifest import ApertureSettings

_MOST_SAMPLES = 2**20
# Shares of a recorded waveform's range: that counts as signal, and that noise may have in its slope.
_ACTIVE = 0.02
_NOISY = 0.05


@dataclass(frozen=True, eq=False)
class Source:
    """A ``signal`` that is under way from ``start`` to ``stop`` (s).

    Its slope is up to ``slope`` (1/s or V/s), and lies about ``frequency`` and under ``top`` (Hz).
    """

    signal: Excitation
    start: float
    stop: float
    slope: float
    frequency: float
    top: float
    warnings: tuple[str, ...] = ()


def load_waveform(settings: ApertureSettings, manifest: Manifest, warnings: list[str]) -> Waveform | None:
    entry = settings.waveform
    if entry is None:
        return None
    path = manifest.locate(entry.file)
    dataset = read(path, **entry.read_options)
    trace = select_waveform(dataset, path, entry.channel)
    warnings += [f"{entry.file}: {note}." for note in dataset.attrs["notes"]]
    time = trace["time"].values
    if not MINIMUM_SAMPLES <= time.size <= _MOST_SAMPLES:
        cause = f"the record has {time.size} samples, and {MINIMUM_SAMPLES} to {_MOST_SAMPLES} are needed"
        raise InputError(path, cause, "Save one pulse with some baseline on either side")
    waveform = Waveform(trace.values, float(time[-1] - time[0]) / (time.size - 1), float(time[0]))
    noise = estimate_noise(waveform)
    if np.ptp(waveform.values) <= 15 * noise.deviation:
        cause = "no step or pulse stands out of the rest of the record"
        raise InputError(path, cause, "Record one pulse that fills at most half of the record")
    if clipped_samples(waveform, noise):
        warnings.append(f"{entry.file}: the waveform is clipped; record it with a wider voltage range.")
    return waveform


def make_source(settings: ApertureSettings, waveform: Waveform | None) -> Source:
    if waveform is not None:
        return _recorded(waveform, settings.cutoff)
    carrier = settings.carrier or 0.0
    signal = burst(carrier, settings.pulse_width or math.inf, settings.chirp_bandwidth or 0.0, settings.phase)
    edges = {"start": signal.start, "end": signal.stop}
    jumps = [
        name for name, time in edges.items() if time < math.inf and abs(signal.function(np.array(time)).real) > 0.01
    ]
    warning = (
        f"The current jumps at its {' and '.join(jumps)}. The impulse that a jump radiates at broadside and from "
        "discrete elements is left out, and peaks near broadside depend on the sampling. A whole number of half cycles "
        "in `pulse_width`, with no `phase`, has no jump."
    )
    top = signal.highest_frequency
    return Source(signal, signal.start, signal.stop, 2 * math.pi * top, carrier, top, (warning,) * bool(jumps))


@lru_cache(maxsize=4)
def _recorded(waveform: Waveform, cutoff: float | None) -> Source:
    signal = Recording(waveform, cutoff)
    values, slope = signal.tables
    ends = max(waveform.values.size // 50, 1)
    first, last = np.median(waveform.values[:ends]), np.median(waveform.values[-ends:])
    threshold = max(_ACTIVE * np.ptp(values.values), 6 * estimate_noise(waveform).deviation)
    left, arrived = (np.flatnonzero(np.abs(values.values - level) > threshold) for level in (first, last))
    if not (left.size and arrived.size and left[0] < arrived[-1]):
        raise ValueError("nothing of the waveform is left above its noise; raise `cutoff`")
    start, stop = values.time[[left[0], arrived[-1]]]

    margin = (arrived[-1] - left[0]) // 4
    active = slope.values[max(left[0] - margin, 0) : arrived[-1] + margin]
    frequency = np.fft.rfftfreq(4 * active.size, slope.interval)
    energy = np.cumsum(np.abs(np.fft.rfft(active, 4 * active.size)) ** 2)
    middle, top = np.interp([0.5, 0.99], energy / energy[-1], frequency)
    peak = float(np.abs(active).max())

    warnings = []
    quiet = slope.values[(slope.time > waveform.start) & (slope.time < start)]
    if quiet.size < 16 or stop > waveform.stop - 4 * waveform.interval:
        warnings.append("The signal reaches an end of the record, and is taken to keep its value beyond.")
    elif (noise := 3 * 1.5 * float(np.median(np.abs(quiet))) / peak) > _NOISY:
        mend = "Lower `cutoff`" if cutoff else "Set `cutoff` just above the signal's band"
        warnings.append(f"Noise reaches {noise:.0%} of the field at broadside, which is the waveform's slope. {mend}.")
    return Source(signal, float(start), float(stop), peak, float(middle), float(top), tuple(warnings))
