"""The tables of an antenna report."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.table import Table, bands, number
from chirpproc.units import format_quantity

from .ranges.tables import range_tables


def tables(report: xr.Dataset) -> list[Table]:
    main = int(report.attrs["main_capture"])
    shown = [report.isel(capture=index) for index in (range(3) if "antenna" in report.coords else [main])]
    found = _comparison(report) if "model_gain" in report else []
    found += [_captures(report), *map(_gains, shown)]
    if "uncertainty_budget" in report:
        found += map(_budget, shown)
    found += range_tables(report)
    if "cut" in report.dims:
        rows = [
            [
                str(cut["cut_plane"].item()),
                number(cut["peak_beamwidth"].item(), ".3g"),
                number(cut["energy_beamwidth"].item(), ".3g"),
                "one, mirrored" if cut["beamwidth_mirrored"] else "both",
            ]
            for cut in (report.isel(cut=index) for index in range(report.sizes["cut"]))
        ]
        found.append(Table("Half-power beamwidths", ["Plane", "By peak (deg)", "By energy (deg)", "Sides"], rows))
    return found


def _captures(report: xr.Dataset) -> Table:
    frequency = report["frequency"].values
    columns = {name.title(): list(report[name].values) for name in ("antenna",) if name in report.coords}
    columns |= {
        "Plane": list(report["plane"].values),
        "Angle (deg)": [f"{angle:g}" for angle in report["angle"].values],
        "Polarization": list(report["polarization"].values),
        "Valid": [bands(frequency, valid) for valid in report["valid"].values],
        "Peak (m/ns)": [f"{peak / 1e9:.3g}" for peak in report["peak"].values],
        "Width": [format_quantity(width, "s", 3) for width in report["width"].values],
        "Ringing": [format_quantity(ringing, "s", 3) for ringing in report["ringing"].values],
        "Records": [str(count) for count in report["repeats"].values],
    }
    if "peak_cross_polar_level" in report:
        columns["Cross-polar peak (dB)"] = [
            number(level, ".1f", "") for level in report["peak_cross_polar_level"].values
        ]
    if "model_gain" in report:
        columns["Mean deviation (dB)"] = [number(level, "+.2f", "") for level in report["mean_deviation"].values]
        columns["Fidelity"] = [number(value, ".4f", "") for value in report["fidelity"].values]
    return Table("Captures", list(columns), [list(map(str, row)) for row in zip(*columns.values(), strict=True)])


def _gains(capture: xr.Dataset) -> Table:
    """Return one capture's results at round frequencies."""
    bins, frequency = _round_bins(capture), capture["frequency"].values
    # Before it had a budget, the uncertainty was from noise alone.
    spread = "Standard uncertainty (dB)" if "uncertainty_budget" in capture else "Standard uncertainty from noise (dB)"
    headings = {
        "realized_gain": "Realized gain (dBi)",
        "realized_gain_uncertainty": spread,
        "antenna_factor": "Antenna factor (dB/m)",
        "gain": "Gain without mismatch (dBi)",
        "model_gain": "Model (dBi)",
        "aperture_efficiency": "Aperture efficiency",
    }
    names = [name for name in headings if name in capture and np.isfinite(capture[name].values).any()]
    columns = [capture[name].values for name in names]
    rows = [
        [format_quantity(frequency[at], "Hz"), *(number(column[at], ".2f", "") for column in columns)] for at in bins
    ]
    return Table(f"Gain {_place(capture)}", ["Frequency", *(headings[name] for name in names)], rows)


def _budget(capture: xr.Dataset) -> Table:
    combined, causes = capture["realized_gain_uncertainty"].values, capture["cause_name"].values
    columns, frequency = [*capture["uncertainty_budget"].values, combined, 2 * combined], capture["frequency"].values
    rows = [
        [format_quantity(frequency[at], "Hz"), *(f"{column[at]:.3f}" for column in columns)]
        for at in _round_bins(capture)
    ]
    headings = ["Frequency", *(str(cause).capitalize() for cause in causes), "Combined", "Twice that"]
    return Table(f"Uncertainty budget of the gain {_place(capture)} (standard, dB)", headings, rows)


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


def _round_bins(capture: xr.Dataset) -> list[int]:
    """Return the valid bins nearest to round frequencies or, in a band too narrow for those, a few across it."""
    frequency, valid = capture["frequency"].values, capture["valid"].values
    round_values = np.outer(10.0 ** np.arange(12), [1, 1.5, 2, 3, 5, 7]).ravel()
    round_values = round_values[(round_values >= frequency[0]) & (round_values <= frequency[-1])]
    bins = [at for at in sorted({int(np.argmin(np.abs(frequency - value))) for value in round_values}) if valid[at]]
    if len(bins) < 3 and valid.any():
        return sorted(set(np.flatnonzero(valid)[np.linspace(0, valid.sum() - 1, 5).astype(int)].tolist()))
    return bins
