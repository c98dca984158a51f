"""What an emission's signed page states: the method, the uncertainty and the decision rule."""

from dataclasses import replace

import xarray as xr

from chirpproc.kinds.common.page.statement import Statement, given, mask_statement, named
from chirpproc.kinds.common.variables import manifest_of
from chirpproc.units import format_bands, format_quantity, parse_quantity

_METHODS = {
    "trace": "A spectrum analyser's traces are corrected for their path, and compared with each limit.",
    "iq": "The spectrum is computed from a capture of the signal in time, and compared with each limit.",
    "theory": "The spectrum is computed for an ideal pulse. Nothing is measured.",
}
_FURTHER = "what noise, another station, the resolution bandwidth and any conversion leave open at each frequency"


def statement(report: xr.Dataset) -> Statement:
    origin = report.attrs["origin"]
    stated = mask_statement(report, _METHODS[origin], _FURTHER)
    if origin == "theory":
        return Statement(stated.method, decision_rule=stated.decision_rule)
    return replace(stated, settings=_settings(report))


def _settings(report: xr.Dataset) -> dict[str, str]:
    manifest, frequency = manifest_of(report.attrs), report["frequency"].values
    traces, antenna = manifest.get("spectrum", []), manifest.get("antenna", {})

    def of_traces(key: str) -> list[str]:
        return list(dict.fromkeys(trace[key] for trace in traces if isinstance(trace.get(key), str)))

    return given(
        {
            "Span": format_bands([(frequency[0], frequency[-1])]),
            "Traces": str(len(traces) or ""),
            "Stated RBW": ", ".join(
                format_quantity(parse_quantity(rbw, "frequency"), "Hz") for rbw in of_traces("rbw")
            ),
            "Stated detector": ", ".join(of_traces("detector")),
            "Sample rate": format_quantity(report["sample_rate"].item(), "Hz") if "sample_rate" in report else "",
            "Receiving antenna": named(antenna) or antenna.get("gain") or antenna.get("factor", ""),
            "Distance": named(manifest.get("distance")),
            "Cables corrected": str(len(manifest.get("cables", ())) or ""),
            "Limits": ", ".join(map(str, report["mask_name"].values)) if "mask_name" in report.variables else "",
        }
    )
