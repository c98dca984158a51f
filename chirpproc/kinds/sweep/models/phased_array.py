"""Sweeps of a phased array."""

from chirpproc.kinds.phased_array.design import MeasuredPulse, array_figures, load_pulse
from chirpproc.kinds.phased_array.manifest import ArraySettings, ScanAngle
from chirpproc.kinds.phased_array.variables import METRICS
from chirpproc.models.array_figures import ArrayFigures

from .model import Figure, Model

_MOST_IS_BEST = ("array_bandwidth", "longest_subarray", "longest_subarray_length")


class Settings(ArraySettings):
    scan_angle: ScanAngle


def _evaluate(settings: Settings, measured: MeasuredPulse | None, warnings: list[str]) -> ArrayFigures:
    return array_figures(settings, settings.scan_angle, measured, warnings)


MODEL = Model(
    Settings,
    {name: Figure.of(figure, "most" if name in _MOST_IS_BEST else "least") for name, figure in METRICS.items()},
    _evaluate,
    load_pulse,
    Settings.capture_files,
    unswept=("iq",),
)
