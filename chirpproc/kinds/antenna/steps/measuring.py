"""From gated records to one spectrum for each capture, with every error that the range adds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.fourier import delay_factor
from chirpproc.signal.gating import gated_slope_spectrum, gated_spectrum, remove_offset
from chirpproc.signal.rows import in_blocks

from .aftermath import after_sweeps, aftermath, shows_delay
from .echo_errors import (
    DROPPED,
    GROUND,
    REFLECTIVITY,
    ROOM,
    dropped_error,
    ground_error,
    levels_of,
    remains_of,
    room_errors,
)
from .gates import Gated, Gating
from .positions import FIT, SCATTER, combine
from .shots import with_scatter, without_jitter
from .spectra import Combination, FrequencyAxis, MeasuredSpectrum, Spectra, record_spectra
from .vna_gates import network_spectra

ECHO_CAUSES = DROPPED, GROUND, ROOM, REFLECTIVITY, SCATTER, FIT


def measure_spectra(manifest: AntennaManifest, gating: Gating, warnings: Warnings) -> Spectra:
    """Return the source's spectrum and each capture's, as if all were made at the manifest's ``distance``."""
    groups = [[gated, *gated.others] for gated in gating.received]
    every = replace(gating, received=[gated for group in groups for gated in group])
    plain = record_spectra(every, gating.source, warnings) if gating.source else network_spectra(every)
    axis, source, singles = plain.axis, plain.source, iter(plain.received)
    if gating.source:
        source = _of_shots(source, gating.source, axis, manifest.source_jitter, slope=True)
    # What only a turned antenna hears is the room's, but a reflection inside it is there at every angle.
    inside = max((dropped_error(gated.dropped, axis.frequency) for gated in gating.received), key=np.sum)

    captures, combinations = [], {}
    for index, group in enumerate(groups):
        own, first = [next(singles) for _ in group], group[0]
        spectra = [_at_position(manifest, *both, axis) for both in zip(own, group, strict=True)]
        spectrum = spectra[0]
        if first.others:
            spectrum, combinations[index] = combine(spectra, group, axis)
        dropped = dropped_error(first.dropped, axis.frequency) if manifest.antennas else inside
        captures.append(_Capture(first, own[0].values, spectrum.with_error(DROPPED, dropped)))
    work = partial(_with_range, manifest, gating, source, axis.frequency)
    received = in_blocks(work, captures, 2 * axis.frequency.size)
    if not manifest.antennas:
        received = _from_phase_center(received, gating, combinations)
    if manifest.reflectivity:
        received = _with_reflectivity(received, manifest)
    own_reflection = gating.own_reflection.delay if gating.own_reflection else 0.0
    return Spectra(axis, source, received, combinations, own_reflection, manifest.reflectivity)


class _Capture(NamedTuple):
    """The ``gated`` first position, what that gate has ``kept``, and the ``spectrum`` of all positions."""

    gated: Gated
    kept: Complex
    spectrum: MeasuredSpectrum


def _with_range(
    manifest: AntennaManifest, gating: Gating, source: MeasuredSpectrum, frequency: Real, captures: list[_Capture]
) -> Iterator[MeasuredSpectrum]:
    """Add the echoes that are still in each capture, and what its gate has cut."""
    if gating.source:
        aftermaths = [aftermath(one.gated, gating.source) for one in captures]
    else:
        delays = {
            shift: delay_factor(frequency, gating.delay + shift) for shift in {one.gated.shift for one in captures}
        }
        aftermaths = after_sweeps([(one.gated, one.kept * delays[one.gated.shift]) for one in captures])
    remains = remains_of(aftermaths, frequency, [one.spectrum.duration for one in captures])
    levels = levels_of([one.spectrum for one in captures], source, [one.gated for one in captures], frequency)
    room = np.zeros(levels.known.shape)
    if (rows := np.asarray(levels.known.any(axis=1)) & shows_delay(captures[0].gated)).any():
        room[rows] = room_errors(levels.of(rows), np.array([one.heard for one in remains])[rows])

    for row, (gated, _, spectrum) in enumerate(captures):
        ground_delays = {one.position.ground_delay for one in (gated, *gated.others) if one.position}
        if len(ground_delays) == 1 and not manifest.reflectivity:
            spectrum = _with_echoes(spectrum, GROUND, ground_error(levels.of(slice(row, row + 1)), gated))
        spectrum = _with_echoes(spectrum, ROOM, room[row]).with_error("gate", remains[row].ringing / 2)
        unexplained = manifest.gate.mode == "auto" and not (manifest.reflectivity or gated.others)
        yield replace(spectrum, hidden=remains[row].tail if unexplained else 0.0)


def _at_position(
    manifest: AntennaManifest, spectrum: MeasuredSpectrum, gated: Gated, axis: FrequencyAxis
) -> MeasuredSpectrum:
    position = gated.position
    spectrum = _of_shots(spectrum, gated, axis, position.jitter if position else 0, slope=False)
    if position and position.distance and manifest.distance and position.distance != manifest.distance:
        return spectrum.scaled(position.distance / manifest.distance)
    return spectrum


def _of_shots(
    spectrum: MeasuredSpectrum, gated: Gated, axis: FrequencyAxis, jitter: float | None, *, slope: bool
) -> MeasuredSpectrum:
    record = gated.record
    if isinstance(record, VnaSweep) and record.repeated is not None and record.repeats > 1:
        spectrum = with_scatter(spectrum, record.repeated, record.noise_power, max(axis.period / spectrum.duration, 4))
    elif record.singles:
        if slope:
            repeats = [gated_slope_spectrum(one, gated.gate, axis.grid) for one in record.singles]
        else:
            repeats = [gated_spectrum(remove_offset(one, gated.gate), gated.gate, axis.grid) for one in record.singles]
        spectrum = with_scatter(spectrum, np.array(repeats), spectrum.noise_power, axis.period / gated.gate.duration)
    return without_jitter(spectrum, jitter or 0.0, axis.frequency)


def _with_echoes(spectrum: MeasuredSpectrum, cause: str, error: Real) -> MeasuredSpectrum:
    """Add what another view of the same echoes shows beyond the terms that are already there."""
    counted = sum(spectrum.errors.get(name, 0.0) ** 2 for name in (GROUND, ROOM, SCATTER))
    return spectrum.with_error(cause, np.sqrt(np.maximum(error**2 - counted, 0)))


def _with_reflectivity(received: list[MeasuredSpectrum], manifest: AntennaManifest) -> list[MeasuredSpectrum]:
    """A range's echoes are stated against the strongest direct wave, and do not weaken as the antenna turns away."""
    strongest = np.max([np.abs(one.values) for one in received], axis=0)
    sizes = [np.abs(one.values) if manifest.antennas else strongest for one in received]
    return [
        _with_echoes(one, REFLECTIVITY, one.relative((manifest.reflectivity or 0) * size) / np.sqrt(2))
        for one, size in zip(received, sizes, strict=True)
    ]


def _from_phase_center(
    received: list[MeasuredSpectrum], gating: Gating, combinations: dict[int, Combination]
) -> list[MeasuredSpectrum]:
    """Give the captures of a scan that have one distance the phase centre of one that has several."""
    fitted = [index for index, one in combinations.items() if one.has_distances]
    if not fitted:
        return received
    fit = combinations[max(fitted, key=lambda index: float(np.linalg.norm(received[index].values)))].fit
    return [
        one.scaled(1 + np.nan_to_num(fit.offset) / distance).with_error(
            FIT, np.nan_to_num(fit.offset_uncertainty) / distance
        )
        if index not in fitted and (distance := gated.position and gated.position.distance)
        else one
        for index, (one, gated) in enumerate(zip(received, gating.received, strict=True))
    ]
