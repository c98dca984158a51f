"""The tables of an antenna report."""

import xarray as xr

from chirpproc.kinds.common.page.table import Table, bands, number
from chirpproc.units import format_quantity

from .ranges.tables import range_tables


def tables(report: xr.Dataset) -> list[Table]:
    found = _comparison(report) if "model_impulse_area" in report else []
    found += [_captures(report)]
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
