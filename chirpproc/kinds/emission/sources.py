"""What is known of an emitter from each source: analyser traces, a capture, or theory alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chirpproc.arrays import Complex
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Limit, Radar
from chirpproc.signal.streams import blanked
from chirpproc.signal.traces import main_band
from chirpproc.units import format_quantity

from .capture import Train, read_train, with_center
from .capture_power import Analyser
from .capture_spectrum import break_places, captured_reading, faded, foot_of
from .continuous import read_continuous
from .corrections import cable_loss
from .judging import warn_of_settings
from .layers import Layered
from .manifest import EmissionManifest, IqEntry
from .pulse import Described, Description, describe, describe_continuous, key_of
from .pulse_entry import PulseEntry
from .pulse_values import pulse_values
from .reading import Reading
from .recording import CaptureExcerpt, check_carriers
from .theory import Theory
from .trace_entry import Span
from .traces import read_spectrum
from .waveforms import waveforms_of


@dataclass(frozen=True)
class Emitter:
    """The ``reading`` of an emitter with the ``stated`` waveforms, and any further ``values`` for the report.

    A capture also gives its ``spectrum`` in layers, the further types that it has ``established``, and, if it has a
    scale, the reading for an ``absolute`` limit.
    """

    reading: Reading
    theory: Theory | None
    carrier: float
    stated: Sequence[Described]
    values: dict[str, Any] = field(default_factory=dict)
    spectrum: Layered | None = None
    established: Sequence[Description[Radar]] = ()
    absolute: Callable[[Limit], Reading] | None = None


def emitter_of(manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    if manifest.spectrum:
        return _from_traces(manifest.spectrum, manifest, warnings)
    if manifest.iq and manifest.continuous:
        return _from_continuous(manifest.iq, manifest.continuous, manifest, warnings)
    if manifest.iq:
        return _from_pulses(manifest.iq, manifest, warnings)
    carrier = next((entry.carrier for entry in manifest.pulses if entry.carrier), None)
    stated = _described(manifest, {"carrier": carrier} if carrier else {})
    theory = _theory(stated)
    return Emitter(theory.reading(), theory, _middle(stated), stated)


def _described(manifest: EmissionManifest, measured: dict[str, float]) -> list[Described]:
    return [
        describe(entry, measured, key_of(manifest, number), manifest) for number, entry in enumerate(manifest.pulses)
    ]


def _theory(waveforms: Sequence[Described], main: Radar | None = None) -> Theory:
    """Without a ``main`` type, that with the smallest measurement bandwidth leads, as all are measured in it."""
    radars = [one.radar for one in waveforms if isinstance(one.radar, Radar)]
    main = main or min(radars, key=lambda radar: radar.widest_resolution)
    return Theory(main, tuple(radar for radar in radars if radar is not main))


def _middle(waveforms: Sequence[Described]) -> float:
    carriers = [one.radar.carrier for one in waveforms]
    return (min(carriers) + max(carriers)) / 2


def _from_traces(spans: list[Span], manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    reading = read_spectrum(spans, manifest, warnings)
    center, core = main_band(reading.frequency, reading.own_level)
    carriers = [entry.carrier for entry in manifest.pulses if entry.carrier]
    check_carriers(carriers, reading.covered, manifest)
    step = np.interp(center, reading.frequency[1:], np.diff(reading.frequency))
    if carriers and abs(center - np.clip(center, min(carriers), max(carriers))) > core / 2 + step:
        used, found = (format_quantity(one, "Hz", 7) for one in (carriers[0], center))
        warnings.add(f"`pulse.carrier` is stated as {used}, but the trace is centred on {found}; the first is used.")
    measured = {"carrier": carriers[0] if carriers else center}
    if manifest.continuous:
        described = describe_continuous(manifest.continuous, measured, manifest)
        return Emitter(reading, None, described.radar.carrier, [described])
    if not any(entry.model_dump(exclude_none=True).keys() - {"carrier", "waveform"} for entry in manifest.pulses):
        return Emitter(reading, None, measured["carrier"], [])
    stated = _described(manifest, measured)
    theory = _theory(stated)
    warn_of_settings(reading, theory.radar, warnings)
    return Emitter(reading, theory, _middle(stated), stated)


def _from_pulses(entry: IqEntry, manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    entries = manifest.pulses or (PulseEntry(),)
    train = read_train(entry, entries, manifest, warnings)
    train = with_center(train, entries[train.main.entry or 0].carrier, warnings)
    recording, waveforms = train.recording, waveforms_of(train, manifest, warnings)
    spectrum, density = captured_reading(train, waveforms, manifest, warnings)
    spectrum = replace(spectrum, reading=replace(spectrum.reading, reservations=waveforms.caveats))
    theory = _theory([*waveforms.stated, *waveforms.established], waveforms.main)
    loss = entry.attenuation + float(cable_loss(np.array([waveforms.main.carrier]), manifest, warnings)[0])
    values = pulse_values(train, waveforms.measured, loss) | _recording_values(recording)

    def records() -> list[Iterator[Complex]]:
        blanks = faded(break_places(train), foot_of(train.main, train))
        return [blanked(recording.blocks(), blanks)]

    customary = min(radar.widest_resolution for radar in (theory.radar, *theory.others))
    duty_error = _duty_error(train, waveforms.main)
    analyser = Analyser(recording, records, spectrum, density, customary, True, duty_error, manifest)
    if recording.volts:
        values |= analyser.peak_values([kind.samples] for kind in train.types)
    absolute = analyser.reading if recording.volts else None
    stated = waveforms.stated
    return Emitter(spectrum.reading, theory, _middle(stated), stated, values, spectrum, waveforms.established, absolute)


def _duty_error(train: Train, main: Radar) -> float:
    """Return the dB by which the pulses of the capture's time at the radar's PRF outnumber those that it holds."""
    expected = (main.repetition_rate or np.nan) * train.recording.count / train.recording.rate
    return float(10 * np.log10(expected / train.main.group.members.size))


def _from_continuous(entry: IqEntry, stated: PulseEntry, manifest: EmissionManifest, warnings: Warnings) -> Emitter:
    found = read_continuous(entry, stated, manifest, warnings)
    analyser, described = found.analyser, found.described
    values = _recording_values(analyser.recording) | {"resolution_bandwidth": found.bandwidth}
    values |= {"pulse_carrier": described.measured["carrier"]}
    values |= {"pulse_chirp_bandwidth": described.measured["sweep"]} if stated.waveform == "fmcw" else {}
    absolute = analyser.reading if analyser.recording.volts else None
    values |= analyser.peak_values(analyser.records()) if absolute else {}
    return Emitter(
        found.spectrum.reading, None, described.radar.carrier, [described], values, found.spectrum, [], absolute
    )


def _recording_values(recording: CaptureExcerpt) -> dict[str, Any]:
    start, stop = recording.time(np.array([0.0, recording.count]))
    return {"sample_rate": recording.rate, "capture_start": start, "capture_stop": stop}
