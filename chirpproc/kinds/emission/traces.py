"""Reading and correcting an analyser's traces."""

import math
import re

import numpy as np
import xarray as xr

from chirpproc.arrays import Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.inputs import read_file
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance, field_to_eirp
from chirpproc.masks.conversions import DBM_TO_DBUV
from chirpproc.masks.limit import Quantity
from chirpproc.masks.verdict import inside, known_bands
from chirpproc.readers import select_trace
from chirpproc.readers.common.levels import LevelUnit, parse_level
from chirpproc.readers.common.quantities import meaning_of
from chirpproc.readers.selection import require_kind
from chirpproc.signal.trace_noise import TraceNoise, trace_noise, with_attenuator_steps
from chirpproc.signal.traces import highest_within
from chirpproc.units import format_bands, format_quantity

from .attenuation import UNPLACED, attenuation_columns, attenuation_of
from .corrections import antenna_calibration, cable_loss, tabulated_loss
from .manifest import EmissionManifest
from .reading import Reading
from .stitching import stitch
from .trace_entry import Span

# How far noise peaks are taken to rise above a stated floor, at least and at most, and above a background sweep.
_LEAST_SCATTER, _MOST_SCATTER = 3.0, 12.0
# Another station may be this many dB stronger than it was during the background sweep.
_FADING = 6.0
_AMBIENT = "another station is on the air there"
_ANTENNA = "the margin is within two standard uncertainties of the antenna's gain"
_UNREAD = re.compile(r"(line|the table in lines) \d.*left out")
_TERRACED = "the noise seems raised by stepped attenuation, which `attenuation` can give point by point"


def read_spectrum(spans: list[Span], manifest: EmissionManifest, warnings: Warnings) -> Reading:
    readings = [_read_span(span, manifest, warnings) for span in spans]
    return stitch(readings, [span.file for span in spans], manifest.path, warnings)


def _read_span(span: Span, manifest: EmissionManifest, warnings: Warnings) -> Reading:
    dataset, trace, unit = _read_trace(span.file, span, manifest, warnings)
    # Rounding makes a frequency the same number in whatever unit it was written.
    frequency, shown = np.round(trace["frequency"].values, 3), unit.decibels(trace.values)
    attenuation = attenuation_of(frequency, dataset, span, manifest, warnings)
    level = shown - attenuation.included
    noise, ambient = trace_noise(frequency, level), inside(frequency, span.ambient or ())
    if span.noise_floor:
        noise = _with_stated_floor(noise, unit, span, manifest)
    elif span.background:
        axis, background = _read_background(frequency, unit, span, manifest, warnings)
        background = background - np.interp(axis, frequency, attenuation.included)
        noise, stations = _from_background(frequency, level, axis, background)
        ambient |= stations
    noise = TraceNoise(noise.floor, np.where(ambient, np.maximum(noise.ceiling, level), noise.ceiling))
    stated = span.noise_floor or span.background or attenuation.stepped
    ceiling = noise.ceiling if stated else with_attenuator_steps(level, noise).ceiling
    with np.errstate(divide="ignore"):  # powers add, so this is what is left without the noise
        least = level + 10 * np.log10(np.maximum(1 - 10 ** (np.minimum(ceiling - level, 0) / 10), 0))
    correction, uncertainty, quantity = _correction(frequency, unit, span, manifest, warnings)
    correction = correction + attenuation.total
    known = _known(frequency, correction, span, manifest, warnings)
    over_range = "over_range" in trace.attrs and np.count_nonzero(shown == shown.max()) > 1
    guard_bands = [
        Allowance(_AMBIENT, np.where(ambient, np.inf, 0)[known]),
        Allowance(_TERRACED, np.where((level > noise.ceiling) & (level <= ceiling), np.inf, 0)[known]),
        Allowance("the trace is over range", above=np.where(over_range & (shown == shown.max()), np.inf, 0)[known]),
        Allowance(_ANTENNA, uncertainty[known], uncertainty[known]),
        Allowance(UNPLACED, above=attenuation.unplaced[known]),
    ]
    if span.noise_floor:
        guard_bands.append(Allowance("the noise floor is above the limit", above=(noise.floor - level)[known]))
    rbw, detector = _settings(trace, span, warnings)
    corrected = [(one + correction)[known] for one in (level, noise.floor, noise.ceiling, least)]
    return Reading(
        origin="trace",
        quantity=quantity,
        frequency=frequency[known],
        level=corrected[0],
        floor=corrected[1],
        ceiling=corrected[2],
        least=corrected[3],
        rbw=np.full(known.sum(), rbw),
        detector=np.full(known.sum(), detector),
        covered=known_bands(frequency, known),
        allowances=tuple(guard_bands),
        reservations=tuple(f"in {span.file} {note}" for note in dataset.attrs["notes"] if _UNREAD.match(note)),
        ambient=ambient[known],
        density=unit.bandwidth,
        distance=unit.distance,
        over_range=bool(over_range),
        uncorrected=tuple(frequency[~known & (level > noise.ceiling)].tolist()),
    )


def _known(frequency: Real, correction: Real, span: Span, manifest: EmissionManifest, warnings: Warnings) -> Mask:
    known: Mask = np.isfinite(correction)
    if known.sum() < 2:
        cause = f"the antenna or the correction is not known over {format_bands([(frequency[0], frequency[-1])])}"
        raise InputError(manifest.locate(span.file), cause, "Give a table or report that covers the trace")
    if not known.all():
        lost = [(max(low, frequency[0]), min(high, frequency[-1])) for low, high in known_bands(frequency, ~known)]
        where = format_bands(lost) if lost else "single points"
        warnings.add(f"the antenna or the correction is not known at {where}, which is left out", span.file)
    return known


def _read_trace(
    name: str, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> tuple[xr.Dataset, xr.DataArray, LevelUnit]:
    path = manifest.locate(name)
    dataset = read_file(name, manifest, warnings, **span.read_options)
    require_kind(dataset, path, "spectrum", "Name a trace of level against frequency, or give a record under `iq`")
    beside = [] if span.channel else attenuation_columns(dataset, span)
    trace = select_trace(dataset.drop_vars(beside) if len(beside) < len(dataset) else dataset, path, span.channel)
    meaning = meaning_of(path, str(trace.name), trace.attrs["units"])
    stated = meaning_of(path, str(trace.name), span.unit) if span.unit else meaning
    if meaning.level is None or stated.level is None:
        written = trace.attrs["units"] if meaning.level is None else span.unit
        raise InputError(path, f"{written!r} is not a unit of level", "Give dBm, dBuV, dBuV/m or dB")
    if meaning.unit and stated.level != meaning.level:
        raise InputError(path, f"the file gives {trace.attrs['units']}, but `unit` is {span.unit}", "Remove `unit`")
    if not stated.unit:
        if trace.min() >= 0:
            raise InputError(path, "the levels have no unit, and may not be in dB", "Set `unit`, such as dBuV")
        warnings.add("the levels have no unit and are read as relative dB; set `unit` to confirm", name)
    return dataset, trace, stated.level


def _settings(trace: xr.DataArray, span: Span, warnings: Warnings) -> tuple[float, str]:
    """Return the resolution bandwidth and the detector: the manifest's, else the header's."""
    rbw, detector = trace.attrs.get("resolution_bandwidth"), trace.attrs.get("detector")
    if rbw and span.rbw and not math.isclose(rbw, span.rbw, rel_tol=0.02):
        warnings.add(f"its header gives an `rbw` of {format_quantity(rbw, 'Hz')}; the manifest's is used", span.file)
    if detector and span.detector and detector != span.detector:
        warnings.add(f"its header gives the `detector` as {detector}; the manifest's is used", span.file)
    return span.rbw or rbw or np.nan, span.detector or detector or ""


def _with_stated_floor(own: TraceNoise, unit: LevelUnit, span: Span, manifest: EmissionManifest) -> TraceNoise:
    stated, its_unit = parse_level(span.noise_floor or "")
    alike = its_unit.quantity == unit.quantity or (its_unit.quantity, unit.quantity) == ("power", "eirp")
    if unit.quantity != "relative" and not (alike and its_unit.bandwidth in (None, unit.bandwidth)):
        cause = f"`noise_floor` ({span.noise_floor}) is not the kind of level that the trace holds"
        raise InputError(manifest.locate(span.file), cause, "Give it in the trace's unit, as the analyser shows it")
    scatter = np.median(np.nan_to_num(own.ceiling) - np.nan_to_num(own.floor))
    floor = np.full(own.floor.size, stated)
    return TraceNoise(floor, floor + np.clip(scatter, _LEAST_SCATTER, _MOST_SCATTER))


def _read_background(
    frequency: Real, unit: LevelUnit, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> tuple[Real, Real]:
    name = span.background or ""
    _, trace, its_unit = _read_trace(name, span, manifest, warnings)
    axis = np.round(trace["frequency"].values, 3)
    slack = (axis[-1] - axis[0]) / axis.size
    alike = (its_unit.quantity, its_unit.bandwidth) == (unit.quantity, unit.bandwidth)
    if not alike or axis[0] > frequency[0] + slack or axis[-1] < frequency[-1] - slack:
        cause = f"the background has another unit or a narrower span than {span.file}"
        raise InputError(manifest.locate(name), cause, "Record both with the same settings")
    return axis, its_unit.decibels(trace.values)


def _from_background(frequency: Real, level: Real, axis: Real, background: Real) -> tuple[TraceNoise, Mask]:
    """Return the noise, with other stations as a part of it, and the points that are theirs."""
    noise = trace_noise(axis, background)
    floor, ceiling = (
        np.interp(frequency, axis, np.fmax(one, background.min())) for one in (noise.floor, noise.ceiling)
    )
    # A station drifts by a point between sweeps.
    heard = highest_within(axis, background, frequency, np.gradient(frequency) / 2)
    station = (heard > ceiling) & np.isfinite(noise.ceiling).all()
    ceiling = np.maximum(ceiling, heard + np.where(station, _FADING, _LEAST_SCATTER))
    return TraceNoise(floor, ceiling), station & (level <= ceiling)


def _correction(
    frequency: Real, unit: LevelUnit, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> tuple[Real, Real, Quantity]:
    """Return the dB to add for cables, the table and the antenna, their guard band, and the quantity that results."""
    path, quantity, guard_band = manifest.locate(span.file), unit.quantity, np.zeros(frequency.size)
    correction = cable_loss(frequency, manifest, warnings)
    if span.correction:
        correction = correction + tabulated_loss(frequency, span.correction, span.frequency_unit, manifest, warnings)
    if antenna := span.antenna or manifest.antenna:
        if quantity in ("field", "eirp"):
            held = "a field strength" if quantity == "field" else "an EIRP"
            raise InputError(path, f"the trace is {held}, so the antenna is already corrected for", "Remove `antenna`")
        factor, uncertainty = antenna_calibration(frequency, antenna, manifest, warnings)
        correction, guard_band = correction + factor, guard_band + 2 * uncertainty
        if quantity == "power":
            correction, quantity = correction + DBM_TO_DBUV, "field"
    if unit.distance and manifest.distance and not math.isclose(unit.distance, manifest.distance, rel_tol=0.01):
        raise InputError(path, f"its heading gives the field at {unit.distance:g} m", "Correct or remove `distance`")
    if quantity == "field" and manifest.distance:
        return correction + field_to_eirp(manifest.distance), guard_band, "eirp"
    return correction, guard_band, "eirp" if manifest.eirp and quantity == "power" else quantity
