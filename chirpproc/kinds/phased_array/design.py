"""From a manifest's keys, and any measured pulse, to the model."""

from dataclasses import dataclass, replace
from functools import lru_cache

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.tapers import make_taper
from chirpproc.models.array_figures import ArrayFigures
from chirpproc.models.compression import CompressedPulse, IdealChirp, SampledPulse
from chirpproc.models.phased_array import PhasedArray
from chirpproc.models.tapers import CosineTaper, named_taper

from .manifest import ArraySettings

_GRATING = (
    "A grating lobe is in view within the pulse's band, and counts as a sidelobe. A smaller `spacing` removes it."
)


@dataclass(frozen=True)
class MeasuredPulse:
    """A measured pulse about its own middle, and the ``carrier`` (Hz) that its capture gives, if any."""

    pulse: SampledPulse
    carrier: float | None


def load_pulse(settings: ArraySettings, manifest: Manifest, warnings: list[str]) -> MeasuredPulse | None:
    if settings.iq is None:
        return None
    from .measured import measure  # brings in the emission analysis, which an ideal chirp does not need

    return MeasuredPulse(*measure(settings, settings.iq, manifest, warnings))


def array_figures(
    settings: ArraySettings, scan_angle: float, measured: MeasuredPulse | None, warnings: list[str]
) -> ArrayFigures:
    window = named_taper(settings.window, settings.window_sidelobe_level or -35.0)
    pulse: CompressedPulse = (
        _windowed(measured.pulse, window)
        if measured
        else IdealChirp(settings.pulse_width or 0.0, settings.chirp_bandwidth or 0.0, window)
    )
    array = PhasedArray(
        settings.elements,
        settings.spacing,
        settings.carrier or (measured and measured.carrier) or 0.0,
        scan_angle,
        settings.steering,
        settings.subarray_elements,
        make_taper(settings.taper, settings.taper_sidelobe_level),
        settings.element_exponent,
    )
    if array.spacing * (array.carrier + abs(pulse.bandwidth) / 2) * (1 + abs(array.scan_sine)) > SPEED_OF_LIGHT:
        warnings.append(_GRATING)
    return ArrayFigures(array, pulse, settings.allowed_loss)


@lru_cache(maxsize=4)
def _windowed(pulse: SampledPulse, window: CosineTaper) -> SampledPulse:
    return replace(pulse, window=window)
