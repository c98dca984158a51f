"""Sweeps of the processing settings of a two-antenna measurement."""

from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, PlainValidator, model_validator

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.analysis import process
from chirpproc.kinds.antenna.inputs.measurement import Measurement, read_measurement
from chirpproc.kinds.antenna.manifest import (
    AntennaManifest,
    DeconvolutionSettings,
    GateSettings,
    load_named,
)
from chirpproc.kinds.antenna.theory import Band
from chirpproc.kinds.common.lookup import look_up
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import FileName, Frequency, Length, Section, Time
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.variables import warnings_of
from chirpproc.readers import select_gain
from chirpproc.readers.tables import read_table
from chirpproc.signal.regularization import FilterName

from .model import Figure, Model


def _strength(value: Any) -> Any:
    if value == "auto":
        return value
    try:
        return DeconvolutionSettings.model_validate({"strength": value}).strength
    except ValueError as error:
        raise ValueError("must be `auto` or a number that is not negative") from error


class ExpectedGain(InstrumentFile):
    """The table of gain that the results should match."""

    file: FileName


class Settings(Section):
    """The antenna manifest in ``measurement``, and what to change in it. A key that is left out changes nothing."""

    measurement: FileName
    filter: FilterName | None = None
    strength: Annotated[float | Literal["auto"], PlainValidator(_strength, json_schema_input_type=str)] | None = None
    cutoff: Frequency | None = None
    order: Annotated[int, Field(ge=1, le=12)] | None = None
    gate: Literal["auto", "none"] | None = None
    gate_start: Time | None = None
    gate_stop: Time | None = None
    gate_relative_to: Literal["peak", "record"] = "peak"
    cable_length: Length | None = None
    cable: Annotated[int, Field(ge=1)] = 1
    band: Band | None = None
    expected_gain: ExpectedGain | None = None

    @model_validator(mode="after")
    def _keys_that_go_together(self) -> Self:
        if (self.gate_start is None) != (self.gate_stop is None) or (self.gate and self.gate_start is not None):
            raise ValueError("give either `gate`, or both `gate_start` and `gate_stop`")
        if self.cutoff and self.strength is not None:
            raise ValueError("give `cutoff` or `strength`, not both")
        return self


@dataclass(frozen=True, eq=False)
class _Inputs:
    manifest: AntennaManifest
    measurement: Measurement
    band: tuple[float, float]
    expected: xr.DataArray | None


def _files(settings: Settings, sweep: Manifest) -> list[str]:
    folder = Path(settings.measurement).parent
    names = [
        settings.measurement,
        *((folder / name).as_posix() for name in load_named(settings.measurement, sweep).input_files()),
    ]
    return names + ([settings.expected_gain.file] if settings.expected_gain else [])


def _load(settings: Settings, sweep: Manifest, warnings: list[str]) -> _Inputs:
    manifest = load_named(settings.measurement, sweep)
    manifest = manifest.model_copy(update={"specification": ()})
    if manifest.model:  # a fit is slow, and no figure uses it
        manifest = manifest.model_copy(update={"model": manifest.model.model_copy(update={"fit": ()})})
    measurement = read_measurement(manifest)
    warnings += measurement.warnings
    measurement = replace(measurement, warnings=[])

    band = settings.band or (manifest.model.band if manifest.model else None)
    expected = None
    if entry := settings.expected_gain:
        path = sweep.locate(entry.file)
        table = select_gain(read_table(path, **entry.read_options), path, entry.channel)
        warnings += [f"{entry.file}: {note}." for note in table.attrs["notes"]]
        expected = table["gain"]
    if band is None:
        main = _main(process(manifest, measurement))
        valid = main["frequency"].values[main["valid"].values]
        if expected is not None:
            valid = valid[np.isfinite(look_up(valid, expected))]
        if valid.size < 2:
            raise InputError(sweep.path, "the measurement as it stands has no valid band to compare over", "Set `band`")
        band = float(valid[0]), float(valid[-1])
    if expected is not None and np.isnan(look_up(np.array(band), expected)).any():
        raise InputError(path, "the table does not cover the band", "Set a `band` within it, and check its unit")
    return _Inputs(manifest, measurement, band, expected)


def _evaluate(settings: Settings, inputs: _Inputs, warnings: list[str]) -> SimpleNamespace:
    report = process(_changed(inputs.manifest, settings), inputs.measurement)
    warnings += warnings_of(report.attrs)
    main = _main(report)
    band = main.sel(frequency=slice(*inputs.band))
    if band.sizes["frequency"] < 2:
        raise ValueError("the result has fewer than two frequencies in the band")
    gain, valid = band["realized_gain"].values, main["frequency"].values[main["valid"].values]
    if inputs.expected is not None:
        deviation = gain - look_up(band["frequency"].values, inputs.expected)
    else:
        deviation = band["gain_deviation"].values if "gain_deviation" in band else np.full(1, np.nan)
    strength, strengths = main["filter_strength"].item(), main["strength"].values
    error = np.nan
    if strengths.size > 1:
        error = np.interp(np.log(max(strength, 1e-300)), np.log(strengths), main["strength_error"].values)
    return SimpleNamespace(
        rms_deviation=np.sqrt(np.mean(deviation**2)),
        mean_deviation=np.mean(deviation),
        deconvolution_error=error,
        mean_gain=np.mean(gain),
        mean_uncertainty=np.mean(band["realized_gain_uncertainty"].values),
        valid_share=np.mean(band["valid"].values),
        highest_valid_frequency=valid[-1] if valid.size else np.nan,
        **{name: main[name].item() for name in ("peak", "width", "ringing", "filter_strength")},
    )


def _changed(manifest: AntennaManifest, settings: Settings) -> AntennaManifest:
    keys = manifest.deconvolution.model_dump() | ({"cutoff": None} if settings.strength is not None else {})
    keys |= {"strength": "auto"} if settings.cutoff else {}
    keys |= settings.model_dump(include=set(DeconvolutionSettings.model_fields), exclude_none=True)
    keys |= {} if keys["filter"] == "butterworth" else {"cutoff": None, "order": None}
    changes: dict[str, Any] = {"deconvolution": DeconvolutionSettings.model_construct(**keys)}
    if settings.gate:
        changes["gate"] = GateSettings(mode=settings.gate)
    elif settings.gate_start is not None and settings.gate_stop is not None:
        if settings.gate_start >= settings.gate_stop:
            raise ValueError("`gate_stop` must be later than `gate_start`")
        changes["gate"] = GateSettings.model_construct(
            start=settings.gate_start, stop=settings.gate_stop, relative_to=settings.gate_relative_to
        )
    if settings.cable_length:
        cables = list(manifest.cables)
        if settings.cable > len(cables) or cables[settings.cable - 1].length is None:
            raise ValueError(f"the measurement has no cable {settings.cable} with a `length`")
        cables[settings.cable - 1] = cables[settings.cable - 1].model_copy(update={"length": settings.cable_length})
        changes["cables"] = tuple(cables)
    return manifest.model_copy(update=changes)


def _main(report: xr.Dataset) -> xr.Dataset:
    return report.isel(capture=int(report.attrs.get("model_capture", report.attrs["main_capture"])))


_METRICS = {
    "rms_deviation": Figure("dB", "rms over the band of the realized gain less the expected or the model's"),
    "deconvolution_error": Figure("1", "estimated rms error of the deconvolution over its rms"),
    "mean_uncertainty": Figure("dB", "mean standard uncertainty of the realized gain over the band"),
    "mean_deviation": Figure("dB", "mean over the band of the realized gain less the expected or the model's"),
    "mean_gain": Figure("dBi", "mean realized gain over the band", "most"),
    "valid_share": Figure("1", "share of the band in which the result is valid", "most"),
    "highest_valid_frequency": Figure("Hz", "highest frequency at which the result is valid", "most"),
    "peak": Figure("m s-1", "largest magnitude of h_N", "most"),
    "width": Figure("s", "full width of h_N at half its peak"),
    "ringing": Figure("s", "time from the peak of h_N until it stays under a tenth of it"),
    "filter_strength": Figure("1", "strength of the noise filter, as given or as chosen"),
}

MODEL = Model(Settings, _METRICS, _evaluate, _load, _files, unswept=("measurement", "band", "expected_gain"))
