"""Sweeps of an ideal radar pulse against its masks. Each point is an emission report of theory."""

import math
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import Duration, Frequency, Section
from chirpproc.kinds.common.masks import Masks, mask_files
from chirpproc.kinds.common.variables import warnings_of
from chirpproc.kinds.emission.analysis import analyse
from chirpproc.kinds.emission.manifest import EmissionManifest
from chirpproc.kinds.emission.pulse_entry import Edge, Extent, Power, PulseEntry
from chirpproc.kinds.emission.variables import VARIABLES

from .model import Figure, Model

_BANDWIDTHS = ("bandwidth_40db", "bandwidth_20db", "bandwidth_3db", "occupied_bandwidth")


class Settings(Section):
    """The keys of an emission's ``pulse``, and its ``masks``. Without ``fall`` both edges are ``rise``."""

    carrier: Frequency
    width: Duration
    rise: Edge
    fall: Edge | None = None
    chirp_bandwidth: Extent | None = None
    chirp_direction: Literal["up", "down"] | None = None
    chips: Annotated[int, Field(ge=1)] | None = None
    hop_range: Extent | None = None
    peak_power: Power | None = None
    repetition_rate: Frequency | None = None
    masks: Masks = ()


def _load(settings: Settings, manifest: Manifest, warnings: list[str]) -> Path:
    return manifest.path.resolve()


def _evaluate(settings: Settings, path: Path, warnings: list[str]) -> SimpleNamespace:
    pulse = PulseEntry.model_construct(**{key: value for key, value in settings if key != "masks"})
    manifest = EmissionManifest.model_construct(kind="emission", name=path.stem, pulse=pulse, masks=settings.masks)
    report = analyse(manifest.at(path))
    warnings += warnings_of(report.attrs)
    metrics = dict.fromkeys(_METRICS, math.nan) | {name: report[name].item() for name in _BANDWIDTHS}
    if settings.masks and report["worst_margin"].notnull().any():
        worst = report.isel(mask=int(np.nanargmin(report["worst_margin"].values)))
        metrics["worst_margin"] = worst["worst_margin"].item()
        metrics["worst_offset"] = abs(worst["worst_frequency"].item() - settings.carrier)
        metrics["mask_bandwidth"] = worst["mask_bandwidth"].item()
    return SimpleNamespace(**metrics)


_METRICS = {
    "worst_margin": Figure("dB", "least margin to any mask, positive when under it", "most"),
    **{name: Figure.of(VARIABLES[name]) for name in _BANDWIDTHS},
    "mask_bandwidth": Figure("Hz", "-40 dB bandwidth of the radar mask with the least margin"),
    "worst_offset": Figure("Hz", "distance of the least margin from the carrier"),
}

MODEL = Model(
    Settings,
    _METRICS,
    _evaluate,
    _load,
    lambda settings, _: mask_files(settings.masks),
    unswept=("masks",),
)
