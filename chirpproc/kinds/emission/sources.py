"""What is known of an emitter from each source: analyser traces, a capture, or theory alone."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.limit import Band
from chirpproc.signal.traces import main_band
from chirpproc.units import format_bands, format_quantity

from .capture import read_train, with_center
from .capture_spectrum import captured_reading, pulse_values
from .judging import warn_of_settings
from .manifest import EmissionManifest, IqEntry
from .pulse import measured_pulse, radar_of, warn_of_disagreement
from .pulse_entry import PulseEntry
from .reading import Reading
from .theory import Theory
from .trace_entry import Span
from .traces import read_spectrum


@dataclass(frozen=True)
class Emitter:
    """``measured`` holds what the data gave of the pulse, and ``values`` any further variables for the report."""

    reading: Reading
    theory: Theory | None
    carrier: float
    measured: dict[str, float] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)


def emitter_of(manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    stated = manifest.pulse or PulseEntry()
    if manifest.spectrum:
        return _from_traces(manifest.spectrum, stated, manifest, warnings)
    if manifest.iq:
        return _from_capture(manifest.iq, stated, manifest, warnings)
    theory = Theory(radar_of(manifest, {}))
    return Emitter(theory.reading(), theory, theory.radar.carrier)


def _from_traces(spans: list[Span], stated: PulseEntry, manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    reading = read_spectrum(spans, manifest, warnings)
    center, core = main_band(reading.frequency, reading.level)
    if stated.carrier:
        _check_carrier(stated.carrier, reading.covered, manifest)
        step = np.interp(center, reading.frequency[1:], np.diff(reading.frequency))
        if abs(center - stated.carrier) > core / 2 + step:
            used, found = (format_quantity(one, "Hz", 7) for one in (stated.carrier, center))
            warnings.add(
                f"`pulse.carrier` is stated as {used}, but the trace is centred on {found}; the first is used."
            )
    measured, theory = {"carrier": center}, None
    if stated.model_dump(exclude_none=True).keys() - {"carrier"}:
        theory = Theory(radar_of(manifest, measured))
        warn_of_settings(reading, theory.radar, warnings)
    return Emitter(reading, theory, stated.carrier or center, measured)


def _from_capture(entry: IqEntry, stated: PulseEntry, manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    train = with_center(read_train(entry, manifest, warnings), stated.carrier, entry.file, warnings)
    measured = measured_pulse(train, stated, entry.file, warnings)
    theory = Theory(radar_of(manifest, measured))
    warn_of_disagreement(theory.radar, measured, 1 / train.sample_rate, warnings)
    reading = captured_reading(train, entry, theory, manifest, warnings)
    _check_carrier(theory.radar.carrier, [(reading.frequency[0], reading.frequency[-1])], manifest)
    return Emitter(reading, theory, theory.radar.carrier, measured, pulse_values(train, measured["carrier"]))


def _check_carrier(carrier: float, covered: list[Band], manifest: EmissionManifest) -> None:
    if not any(low <= carrier <= high for low, high in covered):
        cause = f"the carrier, {format_quantity(carrier, 'Hz', 7)}, is outside the data ({format_bands(covered)})"
        raise InputError(manifest.path, cause, "Check `pulse.carrier` and the file's frequencies and their unit")
