"""The tables of an antenna report."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.rounding import rounded
from chirpproc.kinds.common.page.table import Table, bands, number
from chirpproc.units import format_quantity

from .curves import coverage_factor, leading_captures
from .ranges.tables import range_tables
from .sampling import round_frequencies
from .specification import RESULTS, in_words

# A longer table of captures would fill printed pages.
_MOST_CAPTURES = 24
_MOST_CUTS = 6
_MOST_FREQUENCIES = 12
_BEAM = {
    "beamwidth": "Beamwidth (deg)",
    "beam_direction": "Direction (deg)",
    "sidelobe_level": "Sidelobe level (dB)",
    "front_to_back": "Front to back (dB)",
}
_REFLECTION = {"vswr": "VSWR", "return_loss": "Return loss (dB)"}


def tables(report: xr.Dataset) -> list[Table]:
    found = [_specification(report)] if "requirement" in report.dims else []
    found += _comparison(report) if "model_impulse_area" in report else []
    found += [_deviation(report)] if report.attrs.get("model") == "table" else []
    found += [_captures(report), *range_tables(report)]
    for cut in shown_cuts(report):
        found.append(_by_frequency(f"Beam in the {report['cut_plane'].values[cut]} plane", report, _BEAM, cut))
    found += [_pulse_beamwidths(report)] if "cut" in report.dims and report.attrs["phase"] != "none" else []
    for index in leading_captures(report) if "vswr" in report else []:
        of = f" of {report['antenna'].values[index]}" if "antenna" in report.coords else ""
        found.append(_by_frequency(f"Reflection{of}", report, _REFLECTION, index))
    return [table for table in found if table.rows]


def shown_cuts(report: xr.Dataset) -> range:
    """Return the cuts that a page shows: all, or a few that are evenly spread over a whole sphere's."""
    count = report.sizes.get("cut", 0)
    return range(0, count, -(-count // _MOST_CUTS) or 1)


def _specification(report: xr.Dataset) -> Table:
    names = ("result", "limits", "verdict", "margin", "guard_band", "frequency")
    rows = []
    for result, limits, verdict, *levels, at in zip(
        *(report[f"requirement_{one}"].values for one in names), strict=True
    ):
        texts = [in_words(one, RESULTS[result].unit, difference=True) if np.isfinite(one) else "" for one in levels]
        rows.append([str(result), str(limits), str(verdict), *texts, format_quantity(at, "Hz") if at > 0 else ""])
    undecided = report["requirement_reason"].values[report["requirement_verdict"].values == "inconclusive"]
    note = " ".join(["A negative margin is outside the limit. Each is given where the verdict is decided.", *undecided])
    return Table("Specification", ["Result", "Limits", "Verdict", "Margin", "Guard band", "At"], rows, note)


def _by_frequency(title: str, report: xr.Dataset, headings: dict[str, str], row: int) -> Table:
    """Return results with their expanded uncertainty, at the measured frequencies nearest to round or chosen ones."""
    frequency = report["frequency"].values
    columns = {name: report[name].values[row] for name in headings if name in report}
    columns = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    if not columns:
        return Table(title, [], [])
    known = np.logical_or.reduce(np.isfinite(list(columns.values())))
    wanted = np.atleast_1d(report.attrs.get("result_frequencies", []))
    if not wanted.size:
        wanted = round_frequencies(frequency, known)
        wanted = wanted[:: -(-wanted.size // _MOST_FREQUENCIES) or 1]
    places = [at for at in sorted({int(np.argmin(np.abs(frequency - one))) for one in wanted}) if known[at]]

    def cell(name: str, at: int) -> str:
        if not np.isfinite(value := columns[name][at]) or f"{name}_uncertainty" not in report:
            return number(value, ".3g", "")
        expanded = coverage_factor(report) * report[f"{name}_uncertainty"].values[row, at]
        return " ± ".join(rounded(value, max(expanded, 0.01)))

    rows = [[format_quantity(frequency[at], "Hz"), *(cell(name, at) for name in columns)] for at in places]
    note = "With the expanded uncertainty" + (" from noise alone." if headings is _REFLECTION else ".")
    stated = any(f"{name}_uncertainty" in report for name in columns)
    return Table(title, ["Frequency", *(headings[name] for name in columns)], rows, note * stated)


def _pulse_beamwidths(report: xr.Dataset) -> Table:
    names = ("cut_plane", "peak_beamwidth", "energy_beamwidth", "beamwidth_mirrored")
    rows = [
        [str(plane), number(peak, ".3g"), number(energy, ".3g"), "one, mirrored" if mirrored else "both"]
        for plane, peak, energy, mirrored in zip(*(report[name].values for name in names), strict=True)
    ]
    return Table("Half-power beamwidths", ["Plane", "By peak (deg)", "By energy (deg)", "Sides"], rows)


def _deviation(report: xr.Dataset) -> Table:
    capture = report.isel(capture=int(report.attrs["model_capture"]))
    rows = [
        ["Mean gain deviation (dB)", number(capture["mean_deviation"].item(), "+.2f")],
        ["rms gain deviation (dB)", number(capture["rms_deviation"].item(), ".2f")],
    ]
    return Table(f"The gain {_place(capture)} beside the model's table", ["Figure", "Value"], rows)


def _captures(whole: xr.Dataset) -> Table:
    count, main = whole.sizes["capture"], int(whole.attrs["main_capture"])
    step = -(-count // _MOST_CAPTURES)
    report = whole.isel(capture=slice(main % step, None, step))
    frequency = report["frequency"].values
    columns = {name.title(): list(report[name].values) for name in ("antenna",) if name in report.coords}
    columns |= {
        "Plane": list(report["plane"].values),
        "Angle (deg)": [f"{angle:g}" for angle in report["angle"].values],
        "Polarization": list(report["polarization"].values),
        "Valid": [bands(frequency, valid) for valid in report["valid"].values],
    }
    if report.attrs["phase"] != "none":
        columns |= {
            "Peak (m/ns)": [f"{peak / 1e9:.3g}" for peak in report["peak"].values],
            "Width": [format_quantity(width, "s", 3) for width in report["width"].values],
            "Ringing": [format_quantity(ringing, "s", 3) for ringing in report["ringing"].values],
        }
    columns["Records"] = [str(count) for count in report["repeats"].values]
    if "peak_cross_polar_level" in report:
        columns["Cross-polar peak (dB)"] = [
            number(level, ".1f", "") for level in report["peak_cross_polar_level"].values
        ]
    if "fidelity" in report:
        columns["Mean deviation (dB)"] = [number(level, "+.2f", "") for level in report["mean_deviation"].values]
        columns["Fidelity"] = [number(value, ".4f", "") for value in report["fidelity"].values]
    rows = [list(map(str, row)) for row in zip(*columns.values(), strict=True)]
    return Table("Captures", list(columns), rows, f"{len(rows)} of {count}; the netCDF file has all." * (step > 1))


def _comparison(report: xr.Dataset) -> list[Table]:
    capture = report.isel(capture=int(report.attrs["model_capture"]))
    value = {name: capture[name].item() for name in capture.data_vars if capture[name].ndim == 0}
    ideal = value["model_aperture_efficiency"]
    efficiency = ideal * (value["impulse_area"] / value["model_impulse_area"]) ** 2
    rows = [
        [title, *(format_quantity(value[prefix + name], "m", 3) for prefix in ("", "model_"))]
        for title, name in [
            ("Effective height at the feed", "effective_height"),
            ("Area of the impulse of h_N", "impulse_area"),
        ]
    ]
    rows += [
        ["Aperture efficiency", number(efficiency, ".1%"), f"{ideal:.1%}"],
        ["Mean gain deviation (dB)", number(value["mean_deviation"], "+.2f"), ""],
        ["rms gain deviation (dB)", number(value["rms_deviation"], ".2f"), ""],
        ["Fidelity", number(value["fidelity"], ".4f"), ""],
        [
            "Above the aperture's limit",
            bands(report["frequency"].values, report["exceeds_aperture_limit"].any("capture").values),
            "",
        ],
    ]
    fitted = {
        "fitted_focal_length": ("Horn length (cm)" if report.attrs["model"] == "lens" else "Focal length (cm)", 100),
        "fitted_diameter": ("Effective diameter (cm)", 100),
        "fitted_cable_loss": ("Extra cable loss at 1 GHz (dB)", 1),
    }
    fit = [
        [title, f"{factor * value[name]:.3f}", f"{factor * value[f'{name}_uncertainty']:.3f}"]
        for name, (title, factor) in fitted.items()
        if name in value
    ]
    fit += [["rms misfit (dB)", f"{value['fit_residual']:.3f}", ""]] if fit else []
    return [
        Table(
            f"The response {_place(capture)} beside the {report.attrs['model']} model",
            ["Figure", "Measured", "Model"],
            rows,
        ),
        Table("Fitted model", ["Parameter", "Value", "Standard uncertainty from scatter"], fit),
    ]


def _place(capture: xr.Dataset) -> str:
    return f"of {capture['antenna'].item()}" if "antenna" in capture.coords else f"at {capture['angle'].item():g} deg"
