"""Finding and measuring the pulses of an IQ capture or a real record."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Complex, Mask
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import read, select_trace, select_waveform
from chirpproc.readers.iq.opening import IQ, completed, describes_itself, iq_from_array, open_iq
from chirpproc.signal.pulse_shape import PulseShape, measure_pulse
from chirpproc.signal.pulse_spectrum import PulseSpectrum, envelope_noise, is_clipped, pulse_spectrum
from chirpproc.signal.pulse_train import (
    CaptureScan,
    Indices,
    analytic_blocks,
    cut_out,
    find_pulses,
    repetition_rate,
    scan_capture,
)

from .manifest import EmissionManifest, IqEntry

MOST_PULSE_SAMPLES = 2**23
_MOST_MEASURED, _MOST_MEASURED_SAMPLES = 256, 2**22


@dataclass(frozen=True)
class Train:
    """The ``count`` like pulses of a capture, the ``shapes`` of some, and the ``samples`` around the first of those.

    ``others`` counts the pulses of other widths, which are left out. ``rate`` is that of repetition, in Hz.
    """

    capture: IQ
    sample_rate: float
    count: int
    others: int
    rate: float
    shapes: list[PulseShape]
    samples: Complex
    spectrum: PulseSpectrum
    clipped: bool

    def median(self, name: str) -> float:
        return float(np.median([getattr(shape, name) for shape in self.shapes]))


def read_train(entry: IqEntry, manifest: EmissionManifest, warnings: Warnings) -> Train:
    """Pass over the capture four times: for its levels, its pulses, their shape and their spectrum."""
    capture = _open(entry, manifest, warnings)
    rate, total = capture.sample_rate, capture.layout.count
    if rate is None:
        raise InputError(capture.path, "the file does not give its sample rate", "Set `sample_rate`")
    found = scan_capture(_blocks(capture), total)
    pulses = find_pulses(_blocks(capture), found) if found else np.zeros((0, 2), np.int64)
    whole = (pulses[:, 0] > 0) & (pulses[:, 1] < total - total % (found.cell if found else 1))
    if found is None or not pulses.size:
        raise _no_pulse(capture)
    stated = manifest.pulse.width if manifest.pulse else None
    like, others = _like_pulses(pulses, whole if whole.any() else ~whole, stated and stated * rate)
    length = int(np.ptp(pulses[like], axis=1).max())
    if length > MOST_PULSE_SAMPLES:
        cause = f"a pulse lasts over {MOST_PULSE_SAMPLES} samples"
        raise InputError(capture.path, cause, "Filter and decimate the capture")

    # Each pulse owns the samples up to half-way to its neighbours.
    middles = (pulses[1:, 0] + pulses[:-1, 1]) // 2
    room = np.column_stack([np.append(0, middles), np.append(middles, total)])[like]
    pulses = pulses[like]
    some = np.random.default_rng(0).permutation(len(pulses))[
        : np.clip(_MOST_MEASURED_SAMPLES // length, 1, _MOST_MEASURED)
    ]
    shapes, samples, clipped = _measure(capture, found, _widen(pulses, room, length // 2 + 8)[np.sort(some)], rate)
    edge = int(rate * np.median([max(shape.rise, shape.fall) for shape in shapes]))
    spectrum = _spectrum(capture, found, pulses, room, edge, _hidden_noise(capture, found, samples))
    repetition = repetition_rate(pulses[:, 0] / rate) if capture.continuous else np.nan
    return Train(capture, rate, len(pulses), others, repetition, shapes, samples, spectrum, clipped)


def _open(entry: IqEntry, manifest: EmissionManifest, warnings: Warnings) -> IQ:
    path = manifest.locate(entry.file)
    raw = path.suffix.lower() in (".dat", ".iq", ".raw", ".cfile") and entry.sample_rate and not entry.format
    if entry.sample_format or raw or describes_itself(path):
        options = entry.model_dump(include={"sample_format", "sample_rate", "center_frequency", "channel"})
        return open_iq(path, **options)
    try:
        dataset = read(path, **entry.read_options)
    except InputError as error:
        raise InputError(path, error.cause, f"{error.mend}; for raw samples, set `sample_format`") from error
    for note in dataset.attrs["notes"]:
        warnings.add(note, entry.file)
    trace = (select_trace if dataset.attrs["kind"] == "iq" else select_waveform)(dataset, path, entry.channel)
    time = trace["time"].values
    center = trace.attrs.get("center_frequency", dataset.attrs.get("center_frequency"))
    capture = iq_from_array(path, trace.values, (time.size - 1) / (time[-1] - time[0]), center)
    return completed(capture, entry.sample_rate, entry.center_frequency)


def _blocks(capture: IQ) -> Iterator[Complex]:
    return capture.blocks() if capture.layout.is_complex else analytic_blocks(capture.blocks())


def _no_pulse(capture: IQ) -> InputError:
    cause = "no whole pulse of 4 or more samples stands out of the noise"
    return InputError(capture.path, cause, "Capture a pulse with some time before and after it, and check the format")


def _like_pulses(pulses: Indices, whole: Mask, stated: float | None) -> tuple[Indices, int]:
    """Return which pulses are like the stated width, or like the most of them, and how many are not."""
    lengths = np.ptp(pulses, axis=1)
    known = np.sort(lengths[whole])
    chosen = known[np.argmin(np.abs(np.log(known / stated)))] if stated else known[known.size // 2]
    like = whole & (np.abs(lengths - chosen) <= 0.25 * chosen + 4)
    return np.flatnonzero(like), int((whole & ~like).sum())


def _widen(pulses: Indices, room: Indices, guard: int) -> Indices:
    windows: Indices = np.clip(pulses + np.array([-guard, guard]), room[:, :1], room[:, 1:])
    return windows


def _measure(capture: IQ, found: CaptureScan, windows: Indices, rate: float) -> tuple[list[PulseShape], Complex, bool]:
    shapes, first, clipped = [], None, False
    for record in cut_out(_blocks(capture), windows):
        if shape := measure_pulse(record - found.offset, rate):
            shapes.append(shape)
            first = record - found.offset if first is None else first
            clipped |= is_clipped([record.real, record.imag][: 1 + capture.layout.is_complex], np.abs(record))
    if first is None:
        raise _no_pulse(capture)
    return shapes, first, clipped


def _hidden_noise(capture: IQ, found: CaptureScan, samples: Complex) -> float:
    """Return the noise power that gaps of nothing but zeros do not show: a gated receiver's, and that of rounding."""
    rounding = 0.0 if capture.full_scale is None else 1 / 6 if capture.layout.is_complex else 1 / 3
    return max(rounding, 0.0 if found.noise else envelope_noise(samples))


def _spectrum(
    capture: IQ, found: CaptureScan, pulses: Indices, room: Indices, edge: int, noise: float
) -> PulseSpectrum:
    """The window is flat for as long as an edge's foot may last, and then fades for as long again."""
    guard = 2 * max(4 * edge, int(np.ptp(pulses, axis=1).max()) // 20, 8)
    windows = _widen(pulses, room, guard)
    spare = np.abs(windows - pulses)
    # The record may begin or end in the foot of its first or last pulse.
    clear = ~((spare < guard // 2) & ((windows == 0) | (windows == capture.layout.count))).any(axis=1)
    if clear.any():
        windows, spare = windows[clear], spare[clear]
    fades = np.maximum(spare - edge, 0) // 2
    longest = int(np.ptp(windows, axis=1).max())
    return pulse_spectrum(cut_out(_blocks(capture), windows), fades, longest, found, noise)


def with_center(train: Train, carrier: float | None, name: str, warnings: Warnings) -> Train:
    """Return the train with a centre frequency: the file's, 0 for a real record, or one that fits the ``carrier``."""
    center = train.capture.center_frequency
    if train.capture.layout.is_complex and not center:
        if carrier is None:
            raise InputError(train.capture.path, "the file does not give its frequency", "Set `center_frequency`")
        warnings.add("it has no `center_frequency`, so its pulses are taken to be on `pulse.carrier`", name)
        offsets = [shape.frequency for shape in train.shapes]
        center = carrier - (min(offsets) + max(offsets)) / 2
    return replace(train, capture=replace(train.capture, center_frequency=center or 0.0))
