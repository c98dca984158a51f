"""An antenna's results for other programs: tables of antenna factor, and the gated S21 as Touchstone."""

import math
import re
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.errors import InputError
from chirpproc.kinds.common.exporting import Exported, Layout, nearest
from chirpproc.kinds.common.page.table import bands
from chirpproc.signal.antenna import path_factor
from chirpproc.signal.fourier import delay_factor

from .curves import capture_name, coverage_factor, leading_captures
from .sampling import at_frequencies, round_frequencies

__all__ = ["LAYOUTS", "at_frequencies", "table_frequencies"]

_PLAIN = "frequency (Hz),antenna factor (dB/m)"
_UNTRIED = "Antenna factor (dB/m) from chirpproc: untried in a receiver"
_TOUCHSTONE = "! Gated S21 from chirpproc"
_BETWEEN_PORTS = "It lies between the antennas' ports: pads, cables and any through path are divided out."
_AS_RECORDED = "It includes the path that it shares with the standard's record."
_LONGEST_NAME = 40
# Not the locale's, which strftime would give.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def table_frequencies(report: xr.Dataset) -> Real:
    """Return round frequencies in Hz across the valid band."""
    return round_frequencies(report["frequency"].values, report["valid"].values[leading_captures(report)[0]])


def _one_capture(report: xr.Dataset, captures: list[int] | None) -> int:
    captures = captures or leading_captures(report)
    if len(captures) > 1:
        named = "; ".join(f"{index + 1} is {_name(report, index)}" for index in captures[:5])
        cause = f"this format holds one capture, and {len(captures)} fit ({named})"
        raise InputError(report.attrs["title"], cause, "Choose one by its number, with --capture")
    return captures[0]


def _name(report: xr.Dataset, index: int) -> str:
    capture = report.isel(capture=index)
    return f"antenna {capture['antenna'].item()}" if "antenna" in report.coords else capture_name(capture)


def _antenna_factor(
    lines: Callable[[xr.Dataset], list[str]], report: xr.Dataset, captures: list[int] | None, wanted: Real | None
) -> Exported:
    """Return the ``lines`` of one capture's valid rows."""
    index = _one_capture(report, captures)
    rows = at_frequencies(report.isel(capture=[index]), report["frequency"].values if wanted is None else wanted)
    rows = rows.isel(capture=0)
    frequency, valid = rows["frequency"].values, rows["valid"].values
    valid_in = bands(report["frequency"].values, report["valid"].values[index])
    if not valid.any():
        mend = "Choose other frequencies or another capture"
        raise InputError(report.attrs["title"], f"no row would be valid (the gain is valid: {valid_in})", mend)
    notes = [f"The antenna factor is that of {_name(report, index)}, from {bands(frequency, valid)}."]
    if wanted is not None and not valid.all():
        notes.append(f"Left out, as not valid or not measured: {bands(frequency, ~valid)}.")
    spanned = (report["frequency"] > frequency[valid][0]) & (report["frequency"] < frequency[valid][-1])
    if (gaps := spanned.values & ~report["valid"].values[index]).any():
        where = bands(report["frequency"].values, gaps)
        notes.append(f"Whatever reads the table will interpolate across a gap where nothing is valid: {where}.")
    content = "".join(f"{line}\r\n" for line in lines(rows.isel(frequency=valid)))
    mark = _PLAIN if lines is _plain else _UNTRIED
    notes += ["This layout follows the maker's manual, and is untried in a receiver."] * (lines is not _plain)
    return Exported(content.encode(), mark.encode(), tuple(notes))


def _pairs(rows: xr.Dataset, separator: str, hertz: float = 1) -> list[str]:
    values = zip(rows["frequency"].values / hertz, rows["antenna_factor"].values, strict=True)
    return [f"{frequency:.14g}{separator}{factor:.4f}" for frequency, factor in values]


def _plain(rows: xr.Dataset) -> list[str]:
    expanded = np.ceil(rows["realized_gain_expanded_uncertainty"].values * 1e4) / 1e4
    body = [f"{pair},{uncertainty:.4f}" for pair, uncertainty in zip(_pairs(rows, ","), expanded, strict=True)]
    return [f"{_PLAIN},expanded uncertainty k={coverage_factor(rows):g} (dB)", *body]


def _keysight(rows: xr.Dataset) -> list[str]:
    settings = ["Frequency Unit,MHz", "Antenna Unit,dBuV/m", "Frequency Interpolation,Linear", "DATA"]
    return ["Amplitude Correction", f'"{_title(rows)}"', f'"{_UNTRIED}"', "", "", *settings, *_pairs(rows, ",", 1e6)]


def _rohde_schwarz(rows: xr.Dataset) -> list[str]:
    date = datetime.fromisoformat(rows.attrs["date_created"])
    return [
        "sep=;",
        "Type;RS_TransducerFactor;",
        "FileFormatVersion;1.00;",
        f"Date;{date.day:02}.{_MONTHS[date.month - 1]} {date.year};",
        "OptionID;SpectrumAnalyzer",
        f"Name;{_title(rows)}",
        f"Comment;{_UNTRIED}",
        "XAxisScaling;LINEAR",
        "YAxisUnit;LEVEL_DB",
        "YAxisScaleMode;ABSOLUTE",
        f"NoOfPoints;{rows.sizes['frequency']}",
        *_pairs(rows, ";"),
    ]


def _title(report: xr.Dataset) -> str:
    """Return the report's name in characters that are no delimiter to a receiver and no formula to a spreadsheet."""
    return re.sub(r"[^A-Za-z0-9 ._-]|^-", "_", report.attrs["title"])[:_LONGEST_NAME]


def _touchstone(report: xr.Dataset, captures: list[int] | None, wanted: Real | None) -> Exported:
    """Return one capture's S21 at the report's own points, from its first valid one to its last.

    The points are never interpolated, as the phase may turn many times between them. Nor are gaps cut out, since a
    gate needs even steps.
    """
    index, frequency = _one_capture(report, captures), report["frequency"].values
    s21, valid = _transmission(report, index), report["valid"].values[index]
    if not valid.any():
        raise InputError(
            report.attrs["title"], "the capture is valid at no frequency", "Choose another, or measure again"
        )
    first, last = np.flatnonzero(valid)[[0, -1]]
    kept = np.arange(first, last + 1) if wanted is None else np.unique(nearest(frequency, wanted))
    if not np.isfinite(s21[kept]).all():
        mend = "Export the gain as CSV; S21 needs a measured phase"
        raise InputError(report.attrs["title"], "the report has no complex S21 at these frequencies", mend)
    name = f"the pairing {report['pairing'].values[index]}" if "pairing" in report else _name(report, index)
    notes = [f"The S21 is that of {name}, at {kept.size} of the report's own frequencies."]
    if not valid[kept].all():
        notes.append(f"It is not valid here, which Touchstone cannot mark: {bands(frequency[kept], ~valid[kept])}.")
    remarks = [_AS_RECORDED if report.attrs["method"] == "substitution" else _BETWEEN_PORTS]
    remarks += ["S12 is taken equal to S21. S11 and S22 are not known, and are written as zero.", *notes]
    lines = [f"{_TOUCHSTONE}: {_title(report)}", *(f"! {ascii(remark)[1:-1]}" for remark in remarks), "# Hz S RI R 50"]
    for at, value in zip(frequency[kept], s21[kept], strict=True):
        parts = f"{value.real:.7e} {value.imag:.7e}"
        lines.append(f"{at:.15g} 0 0 {parts} {parts} 0 0")
    return Exported("".join(f"{line}\n" for line in lines).encode(), _TOUCHSTONE.encode(), tuple(notes))


def _transmission(report: xr.Dataset, index: int) -> Complex:
    """Return the stored S21. Without one, a pair of like antennas gives it back, with the flight time as its delay."""
    if "s21_real" in report:
        return np.asarray(report["s21_real"].values[index] + 1j * report["s21_imaginary"].values[index], complex)
    frequency, distance = report["frequency"].values, report["distance"].item()
    if report.attrs["method"] != "identical" or not math.isfinite(distance):
        mend = "Process the measurement again; S21 needs a measured phase, and waveforms need their `source`"
        raise InputError(report.attrs["title"], "the report holds no complex S21", mend)
    response = report["transfer_function_real"].values + 1j * report["transfer_function_imaginary"].values
    plane = report["plane"].values
    boresights = np.flatnonzero((report["angle"].values == 0) & (report["polarization"].values == "co"))
    fixed = max(boresights, key=lambda other: plane[other] == plane[index])
    path = 2j * np.pi * frequency * path_factor(distance) * delay_factor(frequency, distance / SPEED_OF_LIGHT)
    s21: Complex = response[index] * response[fixed] * path
    return s21


LAYOUTS: Mapping[str, Layout] = {
    "antenna-factor": partial(_antenna_factor, _plain),
    "keysight": partial(_antenna_factor, _keysight),
    "rohde-schwarz": partial(_antenna_factor, _rohde_schwarz),
    "touchstone": _touchstone,
}
