"""Reading and correcting an analyser's traces."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance, field_to_eirp
from chirpproc.masks.conversions import DBM_TO_DBUV
from chirpproc.masks.limit import Quantity
from chirpproc.masks.verdict import known_bands
from chirpproc.readers import read, select_trace
from chirpproc.readers.common.levels import LevelUnit, level_unit, parse_level
from chirpproc.readers.selection import require_kind
from chirpproc.signal.traces import TraceNoise, trace_noise
from chirpproc.units import format_bands, format_quantity

from .corrections import antenna_factor, cable_loss, tabulated_loss
from .manifest import EmissionManifest
from .reading import Reading
from .stitching import stitch
from .trace_entry import Span

# How far noise peaks are taken to rise above a stated floor, at least and at most, and above a background sweep.
_LEAST_SCATTER, _MOST_SCATTER = 3.0, 12.0


def read_spectrum(spans: list[Span], manifest: EmissionManifest, warnings: Warnings) -> Reading:
    readings = [_read_span(span, manifest, warnings) for span in spans]
    stitched = stitch(readings, [span.file for span in spans], manifest.path, warnings)
    if any(span.noise_floor for span in spans):
        hidden = np.maximum(stitched.floor - stitched.level, 0)
        return replace(stitched, allowances=(Allowance("the noise floor is above the limit", above=hidden),))
    return stitched


def _read_span(span: Span, manifest: EmissionManifest, warnings: Warnings) -> Reading:
    trace, unit = _read_trace(span.file, span, manifest, warnings)
    frequency, level = trace["frequency"].values, unit.decibels(trace.values)
    noise = _noise(frequency, level, unit, span, manifest, warnings)
    with np.errstate(divide="ignore"):  # powers add, so this is what is left without the noise
        least = level + 10 * np.log10(np.maximum(1 - 10 ** (np.minimum(noise.ceiling - level, 0) / 10), 0))
    correction, quantity = _correction(frequency, unit.quantity, span, manifest, warnings)
    known = np.isfinite(correction)
    if known.sum() < 2:
        cause = f"the antenna or the correction is not known over {format_bands([(frequency[0], frequency[-1])])}"
        raise InputError(manifest.locate(span.file), cause, "Give a table or report that covers the trace")
    if not known.all():
        lost = [(max(low, frequency[0]), min(high, frequency[-1])) for low, high in known_bands(frequency, ~known)]
        where = format_bands(lost) if lost else "single points"
        warnings.add(f"the antenna or the correction is not known at {where}, which is left out", span.file)
    rbw, detector = _settings(trace, span, warnings)
    level, floor, ceiling, least = ((one + correction)[known] for one in (level, noise.floor, noise.ceiling, least))
    settings = np.full(known.sum(), unit.bandwidth or rbw), np.full(known.sum(), detector)
    covered = known_bands(frequency, known)
    return Reading("trace", quantity, frequency[known], level, floor, ceiling, least, *settings, covered)


def _read_trace(
    name: str, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> tuple[xr.DataArray, LevelUnit]:
    path = manifest.locate(name)
    dataset = read(path, **span.read_options)
    require_kind(dataset, path, "spectrum", "Name a trace of level against frequency, or give a record under `iq`")
    for note in dataset.attrs["notes"]:
        warnings.add(note, name)
    trace = select_trace(dataset, path, span.channel)
    written = trace.attrs["units"]
    unit = level_unit(written or span.unit or "")
    if unit is None:
        raise InputError(path, f"{written or span.unit!r} is not a unit of level", "Give dBm, dBuV, dBuV/m or dB")
    if written and span.unit and level_unit(span.unit) != unit:
        raise InputError(path, f"the file gives {written}, but `unit` is {span.unit}", "Remove `unit`")
    if not (written or span.unit):
        if trace.min() >= 0:
            raise InputError(path, "the levels have no unit, and may not be in dB", "Set `unit`, such as dBuV")
        warnings.add("the levels have no unit and are read as relative dB; set `unit` to confirm", name)
    return trace, unit


def _settings(trace: xr.DataArray, span: Span, warnings: Warnings) -> tuple[float, str]:
    """Return the resolution bandwidth and the detector: the manifest's, else the header's."""
    rbw, detector = trace.attrs.get("resolution_bandwidth"), trace.attrs.get("detector")
    if rbw and span.rbw and not math.isclose(rbw, span.rbw, rel_tol=0.02):
        warnings.add(f"its header gives an `rbw` of {format_quantity(rbw, 'Hz')}; the manifest's is used", span.file)
    if detector and span.detector and detector != span.detector:
        warnings.add(f"its header gives the `detector` as {detector}; the manifest's is used", span.file)
    return span.rbw or rbw or np.nan, span.detector or detector or ""


def _noise(
    frequency: Real, level: Real, unit: LevelUnit, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> TraceNoise:
    own = trace_noise(frequency, level)
    if span.noise_floor:
        stated, its_unit = parse_level(span.noise_floor)
        if its_unit.quantity != unit.quantity and unit.quantity != "relative":
            cause = f"`noise_floor` ({span.noise_floor}) is not the kind of level that the trace holds"
            raise InputError(manifest.locate(span.file), cause, "Give it in the trace's unit, as the analyser shows it")
        scatter = np.clip(
            np.median(np.nan_to_num(own.ceiling) - np.nan_to_num(own.floor)), _LEAST_SCATTER, _MOST_SCATTER
        )
        return TraceNoise(np.full(level.size, stated), np.full(level.size, stated + scatter))
    if not span.background:
        return own
    trace, its_unit = _read_trace(span.background, span, manifest, warnings)
    axis, background = trace["frequency"].values, its_unit.decibels(trace.values)
    slack = (axis[-1] - axis[0]) / axis.size
    if its_unit.quantity != unit.quantity or axis[0] > frequency[0] + slack or axis[-1] < frequency[-1] - slack:
        cause = f"the background has another unit or a narrower span than {span.file}"
        raise InputError(manifest.locate(span.background), cause, "Record both with the same settings")
    noise = trace_noise(axis, background)
    # Other transmitters in the background count as noise, and drift by a point between sweeps.
    ambient = np.max([np.pad(background, 1, mode="edge")[shift:][: axis.size] for shift in range(3)], axis=0)
    curves = (np.fmax(noise.floor, background.min()), np.maximum(noise.ceiling, ambient + _LEAST_SCATTER))
    return TraceNoise(*(np.interp(frequency, axis, curve) for curve in curves))


def _correction(
    frequency: Real, quantity: Quantity, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> tuple[Real, Quantity]:
    """Return the dB to add at each frequency, and the quantity that results."""
    correction = span.attenuation + cable_loss(frequency, manifest, warnings)
    if span.correction:
        correction = correction + tabulated_loss(frequency, span.correction, span.frequency_unit, manifest, warnings)
    if antenna := span.antenna or manifest.antenna:
        if quantity == "field":
            cause = "the trace is a field strength, so the antenna is already corrected for"
            raise InputError(manifest.locate(span.file), cause, "Remove `antenna`")
        correction = correction + antenna_factor(frequency, antenna, manifest, warnings)
        if quantity == "power":
            correction, quantity = correction + DBM_TO_DBUV, "field"
    if quantity == "field" and manifest.distance:
        return correction + field_to_eirp(manifest.distance), "eirp"
    return correction, "eirp" if manifest.eirp and quantity == "power" else quantity
