"""One pulse of an IQ capture, cut out and moved to the middle of the band."""

import math
from dataclasses import replace

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.kinds.emission.capture import read_train
from chirpproc.kinds.emission.manifest import IqEntry
from chirpproc.kinds.emission.pulse_entry import PulseEntry
from chirpproc.models.array_figures import compressed_width
from chirpproc.models.compression import SampledPulse
from chirpproc.signal.pulse_shape import NONLINEAR_PHASE

from .manifest import ArraySettings

# The share of the pulse's power above which noise shows in its sidelobes.
_NOISY = 0.01


def measure(
    settings: ArraySettings, entry: IqEntry, manifest: Manifest, warnings: list[str]
) -> tuple[SampledPulse, float | None]:
    """Return the first pulse like ``pulse_width``, or like most in the capture, and its carrier in Hz if known."""
    collected = Warnings()
    wanted = PulseEntry.model_construct(width=settings.pulse_width)
    train = read_train(entry, [wanted], manifest, collected)
    recording, around = train.recording, train.main.samples
    shape, rate, capture = train.main.shape, recording.rate, recording.capture
    carrier = None if recording.center is None else recording.center + shape.frequency
    if carrier is None and settings.carrier is None:
        raise InputError(capture.path, "the file does not give its frequency", "Set `carrier` or `iq.center_frequency`")

    middle = round((shape.start + shape.width / 2) * rate)
    half = math.ceil((shape.width / 2 + 2 * max(shape.rise, shape.fall)) * rate) + 4
    index = np.arange(middle - half, middle + half + 1)
    inside = (index >= 0) & (index < around.size)
    samples = around.take(index, mode="clip") * inside * np.exp(-2j * np.pi * shape.frequency / rate * index)
    try:
        pulse = SampledPulse(samples, 1 / rate, shape.width, shape.chirp_rate * shape.width)
    except ValueError as error:
        raise InputError(capture.path, str(error), "Filter and decimate the capture") from error

    if shape.coded or shape.phase_error > NONLINEAR_PHASE:
        # That of the linear chirp which compresses to the same width.
        pulse = replace(pulse, bandwidth=0.886 / compressed_width(pulse))
        if settings.window != "uniform":
            collected.add("the pulse is not a linear chirp, so a `window` in time may raise its sidelobes", entry.file)
    rest = np.delete(around, index[inside])
    if rest.size > 16 and (noise := float(np.median(np.abs(rest) ** 2)) / math.log(2) / shape.amplitude**2) > _NOISY:
        message = f"the pulse is only {-10 * math.log10(noise):.0f} dB above the noise, which adds to its sidelobes"
        collected.add(message, entry.file)
    if train.clipped:
        collected.add("the samples are clipped, which changes the sidelobes; capture at a lower level", entry.file)
    others = train.others + sum(kind.group.members.size for kind in train.types[1:])
    if others and settings.pulse_width is None:
        collected.add(f"{others} pulse(s) of another width are left out; `pulse_width` chooses", entry.file)
    if settings.pulse_width and not 0.8 < shape.width / settings.pulse_width < 1.25:
        collected.add("no pulse is as long as `pulse_width`, and the nearest is used as it was measured", entry.file)
    warnings += collected.messages()
    return pulse, carrier
