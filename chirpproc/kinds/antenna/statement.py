"""What an antenna's signed page states: the method, the table of results, the budget and the decision rule."""

import math

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.rounding import fixed, rounded
from chirpproc.kinds.common.page.statement import Statement, given, named
from chirpproc.kinds.common.page.table import Table
from chirpproc.kinds.common.variables import manifest_of
from chirpproc.units import format_quantity

from .curves import capture_name, coverage_factor, leading_captures
from .sampling import INTERPOLATION, at_frequencies, round_frequencies

_METHODS = {
    "identical": "Two antennas that are taken as identical face each other, and each has half of their joint gain.",
    "reference": "The antenna faces one of known gain, which is divided out with the loss of free space.",
    "three-antenna": "Three antennas are measured in their three pairings, which gives the gain of each.",
    "substitution": "The antenna takes the place of a gain standard, and differs from it in gain as their S21 does.",
}
# By this rule the verdicts were reached in reports that state none.
_MODEL_RULE = (
    "The gain fails where it is further from the model than the tolerance of {:g} dB plus a guard band: two standard "
    "uncertainties, widened for the noise's share as many frequencies are judged. It passes only if the whole band is "
    "valid and within the tolerance, and two standard uncertainties are under the tolerance. Anything else is "
    "inconclusive."
)
# Levels that are rounded as the gain is.
_FURTHER = {"gain": "Gain without mismatch (dBi)", "model_gain": "Model (dBi)"}
# As many as fit across a printed page.
_MOST_COLUMNS = 8
_BUDGET_DECIMALS = 3
_FEWEST_ROWS = 5


def statement(report: xr.Dataset) -> Statement:
    """Return the statement for the main capture, or for each of three antennas."""
    results, budget, factor = [], [], coverage_factor(report)
    chosen = np.atleast_1d(report.attrs.get("result_frequencies", []))
    for index in leading_captures(report):
        capture = report.isel(capture=[index])
        rows = (at_frequencies(capture, chosen) if chosen.size else _round_rows(capture)).isel(capture=0)
        valid = rows.isel(frequency=rows["valid"].values)
        place = f"of {rows['antenna'].item()}" if "antenna" in rows.coords else f"at {capture_name(rows)}"
        results.append(_results(rows if chosen.size else valid, place, factor))
        if "uncertainty_budget" in report and valid.sizes["frequency"]:
            budget.append(_budget(valid, place, factor))
    uncertainty = (
        f"U is the combined standard uncertainty times k = {factor:g}, which covers about "
        f"{100 * math.erf(factor / math.sqrt(2)):.{2 if factor < 2.5 else 3}g} % of a normal distribution. "
    )
    uncertainty += (
        "The causes are taken as independent." if "uncertainty_budget" in report else "It is from noise alone."
    )
    if "budget_excludes" not in report.attrs:
        uncertainty += " It leaves out the range's reflections, and all that the manifest does not state."
    method = _METHODS.get(report.attrs["method"], "") + " The gain is realized gain, which includes the mismatch."
    rule = _MODEL_RULE.format(report["tolerance"].item()) if "tolerance" in report else ""
    return Statement(method, _settings(report), results, uncertainty, budget, rule)


def _round_rows(capture: xr.Dataset) -> xr.Dataset:
    """Return the results at round frequencies or, where too few of those are valid, at some of the report's own."""
    frequency, valid = capture["frequency"].values, capture["valid"].values[0]
    rows = at_frequencies(capture, round_frequencies(frequency, valid))
    if rows["valid"].sum() >= min(_FEWEST_ROWS, valid.sum()):
        return rows
    return at_frequencies(
        capture, np.unique(np.quantile(frequency[valid], np.linspace(0, 1, _FEWEST_ROWS), method="nearest"))
    )


def _settings(report: xr.Dataset) -> dict[str, str]:
    manifest = manifest_of(report.attrs)
    gate = "none" if report.attrs["phase"] == "none" else manifest.get("gate", "auto")
    distance = report["distance"].item() if "distance" in report else math.nan
    settings = {
        "Records": "Waveforms in time" if "received_voltage" in report else "S21 against frequency",
        "Distance": format_quantity(distance, "m") if math.isfinite(distance) else "",
        "Height": named(manifest.get("height")),
        "Known gain": named(manifest.get("reference_gain")),
        "Standard's record": named(manifest.get("standard")),
        "Path divided out": named(manifest.get("through")),
        "Cables corrected": str(len(manifest.get("cables", ())) or ""),
        "Time gate": {"auto": "Automatic", "none": "None"}.get(str(gate), "Set in the manifest"),
        "Captures": str(report.sizes["capture"]),
    }
    return given(settings)


def _results(rows: xr.Dataset, place: str, factor: float) -> Table:
    further = {name: rows[name].values for name in _FURTHER if name in rows and np.isfinite(rows[name].values).any()}
    headings = [
        "Frequency",
        "Realized gain (dBi)",
        "Antenna factor (dB/m)",
        f"Expanded uncertainty, k = {factor:g} (dB)",
    ]
    headings += [_FURTHER[name] for name in further]
    names = ("frequency", "valid", "realized_gain", "antenna_factor", "realized_gain_expanded_uncertainty")
    cells = []
    for frequency, valid, gain, antenna_factor, expanded, *others in zip(
        *(rows[name].values for name in names), *further.values(), strict=True
    ):
        levels = [rounded(level, expanded)[0] for level in (gain, antenna_factor, *others)]
        texts = [*levels[:2], rounded(gain, expanded)[1], *levels[2:]]
        missing = ["not valid" if np.isfinite(gain) else "not measured"] + [""] * (len(texts) - 1)
        cells.append([_hertz(frequency), *(texts if valid else missing)])
    note = (
        "The uncertainty holds for gain and antenna factor (into 50 ohm) alike. It is rounded up, and they are rounded "
        "to match. Values between the measured frequencies are interpolated, which the uncertainty includes."
    )
    return Table(f"Gain {place}", headings, cells or [["The gain is valid at no frequency."]], note if cells else "")


def _budget(rows: xr.Dataset, place: str, factor: float) -> Table:
    count = rows.sizes["frequency"]
    rows = rows.isel(frequency=np.unique(np.linspace(0, count - 1, _MOST_COLUMNS).round().astype(int)))
    lines = [
        (str(cause)[:1].upper() + str(cause)[1:], values)
        for cause, values in zip(rows["cause_name"].values, rows["uncertainty_budget"].values, strict=True)
        if cause != INTERPOLATION or values.round(_BUDGET_DECIMALS).any()
    ]
    lines.append(("Combined standard uncertainty", rows["realized_gain_uncertainty"].values))
    cells = [[cause, *(fixed(value, _BUDGET_DECIMALS) for value in values)] for cause, values in lines]
    expanded = rows["realized_gain_expanded_uncertainty"].values
    cells.append([f"Expanded, k = {factor:g}", *(rounded(0, value)[1] for value in expanded)])
    note = "Each cause is a standard uncertainty of the gain. The netCDF file has the budget at every frequency."
    headings = ["Cause", *map(_hertz, rows["frequency"].values)]
    return Table(f"Uncertainty budget of the gain {place} (dB)", headings, cells, note)


def _hertz(frequency: float) -> str:
    return format_quantity(frequency, "Hz", 9)
