"""From a manifest of ``kind: phased-array`` to its report."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.variables import build_report
from chirpproc.models.array_figures import ArrayFigures
from chirpproc.models.phased_array import space_time_pattern
from chirpproc.units import format_quantity

from .design import array_figures, load_pulse
from .manifest import BandwidthStudy, PhasedArrayManifest
from .variables import METRICS, STUDIED, VARIABLES

_HALF_POINTS = 120
_WIDE_STEP = 0.25


@dataclass
class _Steps:
    """Counts the cases that are worked through."""

    total: int
    progress: Callable[[int, int], object] | None
    done: int = 0

    def through(self, cases: list[ArrayFigures]) -> Iterator[ArrayFigures]:
        for case in cases:
            self._tell()
            yield case
            self.done += 1
        self._tell()

    def _tell(self) -> None:
        if self.progress:
            self.progress(self.done, self.total)


def analyse(manifest: PhasedArrayManifest, *, progress: Callable[[int, int], object] | None = None) -> xr.Dataset:
    """Return the report. ``progress(done, total)`` counts steps, each of which takes seconds for the largest arrays."""
    warnings = list(manifest.notes)
    measured = load_pulse(manifest, manifest, warnings)
    try:
        cases = [array_figures(manifest, angle, measured, warnings) for angle in manifest.scan_angle]
        study = manifest.bandwidth_study
        steps = _Steps(2 * len(cases) + (2 * study.count if study else 0), progress)
        variables = _metrics(steps.through(cases), METRICS) | _patterns(manifest, cases, steps)
        variables |= _study(manifest, study, steps, warnings) if study else {}
    except ValueError as error:
        raise InputError(manifest.path, str(error), "Correct the manifest") from error
    pulse = cases[0].pulse
    variables |= {"scan_angle": manifest.scan_angle, "carrier": cases[0].array.carrier}
    variables |= {"pulse_width": pulse.duration, "chirp_bandwidth": pulse.bandwidth}
    attributes = {
        "verdict": "none",
        "summary": _summary(max(cases, key=lambda case: abs(case.array.scan_angle))),
        "warnings": json.dumps(list(dict.fromkeys(warnings)), ensure_ascii=False),
        "steering": manifest.steering,
    }
    return build_report(VARIABLES, variables, attributes)


def _metrics(cases: Iterable[ArrayFigures], names: Collection[str], prefix: str = "") -> dict[str, Any]:
    rows = [[float(getattr(case, name)) for name in names] for case in cases]
    return {prefix + name: list(column) for name, column in zip(names, zip(*rows, strict=True), strict=True)}


def _patterns(manifest: PhasedArrayManifest, cases: list[ArrayFigures], work: _Steps) -> dict[str, Any]:
    """Return the patterns on grids whose middle is t = 0 and the scan angle."""
    steps = np.arange(-_HALF_POINTS, _HALF_POINTS + 1) / (2 * _HALF_POINTS)
    widths = np.array([[case.time_width_20db, case.time_width_20db / case.time_broadening] for case in cases])
    natural = min(np.nanmax(widths * [2.5, 6]), 2.2 * cases[0].pulse.reach + np.nanmax(widths[:, 0] - widths[:, 1]))
    time = steps * (manifest.time_span or natural)
    found: dict[str, list[Real]] = {"angle": [], "pattern": [], "time_delay_pattern": [], "wide_cut": []}
    wide = np.arange(-90, 90 + _WIDE_STEP, _WIDE_STEP)
    for case in work.through(cases):
        width = case.beamwidth_20db
        span = manifest.angle_span or np.fmin(np.maximum(2 * width, 5 * width / case.beam_broadening), 180)
        angle = case.array.scan_angle + span * steps
        visible = np.abs(angle) <= 90
        for name, array in (("pattern", case.array), ("time_delay_pattern", case.array.with_time_delay())):
            level = np.full((angle.size, time.size), np.nan, np.float32)
            level[visible] = _decibels(space_time_pattern(array, case.pulse, time, angle[visible]))
            found[name].append(level)
        found["angle"].append(angle)
        cut = case.angle_cut
        outline = np.interp(wide, cut.axis, cut.magnitude)
        np.maximum.at(outline, np.rint((cut.axis + 90) / _WIDE_STEP).astype(int), cut.magnitude)
        found["wide_cut"].append(_decibels(outline))
    return {name: np.array(rows) for name, rows in found.items()} | {"delay": time, "wide_angle": wide}


def _study(manifest: PhasedArrayManifest, study: BandwidthStudy, work: _Steps, warnings: list[str]) -> dict[str, Any]:
    bandwidths = np.linspace(study.start, study.stop, study.count)
    settings = [manifest.model_copy(update={"chirp_bandwidth": float(bandwidth)}) for bandwidth in bandwidths]
    cases = [array_figures(one, study.scan_angle, None, warnings) for one in settings]
    delayed = [replace(case, array=case.array.with_time_delay()) for case in cases]
    variables = _metrics(work.through(cases), STUDIED, "study_")
    variables |= _metrics(work.through(delayed), ("time_sidelobe_level", "angle_sidelobe_level"), "study_time_delay_")
    return variables | {"study_bandwidth": bandwidths, "study_scan_angle": study.scan_angle}


def _decibels(amplitude: Real | Complex) -> Real:
    level: Real = 20 * np.log10(np.maximum(np.abs(amplitude), 1e-7))
    return level


def _summary(case: ArrayFigures) -> str:
    array = case.array
    text = (
        f"At {array.scan_angle:g} deg, {array.steering} steering loses {case.peak_loss:.2f} dB, with a beam of "
        f"{case.beamwidth:.3g} deg and a compressed pulse of {format_quantity(case.time_width, 's', 3)}."
    )
    if case.longest_subarray == array.elements:
        return f"{text} Phase shifters alone stay within {case.allowed_loss:g} dB."
    return f"{text} Subarrays of up to {case.longest_subarray} elements stay within {case.allowed_loss:g} dB."
