"""Sweeps of a phased array."""

from ..manifests.phased_array import ArraySettings
from ..manifests.tapers import make_taper
from ..models.array_figures import ArrayFigures
from ..models.compression import IdealChirp
from ..models.phased_array import PhasedArray
from ..models.tapers import named_taper
from ..reports.schema.phased_array import FIGURES
from .model import Figure, Model

_MOST_IS_BEST = ("array_bandwidth", "longest_subarray", "longest_subarray_length")


def _evaluate(settings: ArraySettings, inputs: None, warnings: list[str]) -> ArrayFigures:
    array = PhasedArray(
        settings.elements,
        settings.spacing,
        settings.carrier,
        settings.scan_angle,
        settings.steering,
        settings.subarray_elements,
        make_taper(settings.taper, settings.taper_sidelobe_level),
        settings.element_exponent,
    )
    window = named_taper(settings.window, settings.window_sidelobe_level or -35.0)
    return ArrayFigures(
        array, IdealChirp(settings.pulse_width, settings.chirp_bandwidth, window), settings.allowed_loss
    )


MODEL = Model(
    ArraySettings,
    {
        name: Figure(figure.units, figure.long_name, "most" if name in _MOST_IS_BEST else "least")
        for name, figure in FIGURES.items()
    },
    _evaluate,
)
