"""A pulser, its cables and a measured antenna, and the field that they radiate on boresight."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.analysis import analyse
from chirpproc.kinds.antenna.as_input import main_capture, open_antenna_report
from chirpproc.kinds.antenna.inputs.captures import Record, load_pulser
from chirpproc.kinds.antenna_model.drive import Driven, measured_drive, slope_noise
from chirpproc.kinds.common.cables import model_cables
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.impulse_train import field_factor, line_step
from chirpproc.signal.antenna import realized_gain, response_magnitude
from chirpproc.signal.cable import Cable
from chirpproc.signal.fourier import Grid, inverse
from chirpproc.signal.runs import extremes
from chirpproc.units import format_quantity

from .manifest import RadiatedEmissionManifest

_LONGEST_STEP = 5e6
_MOST_FREQUENCIES = 2**19
_MOST_KEPT = 4096


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One pulse's r E(f) in V s, its rms ``noise`` from the pulser's record, and the gain's ``uncertainty`` in dB.

    ``presumed`` is |r E(f)| clear of that noise, if the gain kept its nearest valid value.
    """

    frequency: Real
    field: Complex
    noise: Real
    uncertainty: Real
    valid: Mask
    presumed: Real


@dataclass(frozen=True, eq=False)
class Transmitter:
    """``antenna`` is one capture of an antenna report."""

    antenna: xr.Dataset
    pulser: Record
    driven: Driven
    cable: Cable

    @property
    def duration(self) -> float:
        return self.driven.stop - self.driven.start

    @property
    def top(self) -> float:
        return min(float(self.antenna["frequency"][-1]), 0.5 / self.pulser.waveform.interval)

    def spectrum(self, rate: float) -> Spectrum:
        """Return the spectrum in steps that resolve it and fall on the lines of that repetition rate (Hz)."""
        own = self.antenna["frequency"].values
        step = line_step(rate, min(_LONGEST_STEP, own[1] - own[0], 0.25 / self.duration))
        frequency = step * np.arange(1, int(self.top / step) + 1)
        passed, slope = self._passed(frequency), self.driven.drive.slope_spectrum(frequency)
        noise = slope_noise(self.pulser, frequency)
        sound = self.antenna["valid"].values
        valid = (self._at(frequency, sound) == 1) & np.isfinite(passed * slope)
        uncertainty = np.where(valid, self._at(frequency, self.antenna["realized_gain_uncertainty"].values), np.nan)
        held = response_magnitude(frequency, np.interp(frequency, own[sound], self.antenna["realized_gain"][sound]))
        presumed = np.abs(field_factor(held * self.cable.response(frequency))) * np.maximum(
            np.abs(slope) - 4 * noise, 0
        )
        return Spectrum(frequency, passed * slope, np.abs(passed) * noise, uncertainty, valid, presumed)

    def waveform(self) -> tuple[Real, Real]:
        """Return an outline of r E(t) in V, from the pulser's steepest slope. Where h_N is not valid it is filtered."""
        early, late = self.antenna["time"].values[[0, -1]] + [self.driven.start, self.driven.stop]
        grid = Grid.covering(
            self.pulser.waveform.stop - self.pulser.waveform.start + 2 * (late - early), 0.5 / self.top
        )
        field = np.nan_to_num(self._passed(grid.frequency) * self.driven.drive.slope_spectrum(grid.frequency))
        pulse = inverse(field, grid, early, oversampling=8)
        kept = extremes(pulse.values[pulse.time <= late], _MOST_KEPT)
        return pulse.time[kept], pulse.values[kept]

    def gain(self, frequency: Real) -> Real:
        return realized_gain(frequency, self._response(frequency))

    def _passed(self, frequency: Real) -> Complex:
        """Return r E(f) for a unit j w V(f)."""
        return field_factor(self._response(frequency) * self.cable.response(frequency))

    def _response(self, frequency: Real) -> Complex:
        own = self.antenna["transfer_function_real"].values + 1j * self.antenna["transfer_function_imaginary"].values
        phase = np.unwrap(np.angle(np.nan_to_num(own)))
        response: Complex = self._at(frequency, np.abs(own)) * np.exp(1j * self._at(frequency, phase))
        return response

    def _at(self, frequency: Real, values: Real) -> Real:
        return np.interp(frequency, self.antenna["frequency"].values, values, np.nan, np.nan)


def read_transmitter(manifest: RadiatedEmissionManifest, warnings: Warnings) -> Transmitter:
    if manifest.measurement:
        antenna = main_capture(analyse(manifest.measurement), manifest.antenna, manifest, warnings)
    else:
        antenna = open_antenna_report(manifest.antenna, manifest, warnings)
    pulser = load_pulser(manifest.pulser, manifest, warnings)
    if pulser.clipped:
        cause = "the pulser's waveform is clipped, so its spectrum is not known"
        raise InputError(pulser.path, cause, "Record it with a wider voltage range, or through a pad")
    if pulser.waveform.is_step():
        message = "this is a step, and its return is taken as too slow to radiate; a square wave gives up to 6 dB more"
        warnings.add(message, pulser.name)
    run = model_cables(manifest.cables, manifest, warnings)
    transmitter = Transmitter(antenna, pulser, measured_drive(pulser, warnings), run.cable)
    _check(transmitter, manifest)
    run.warn_beyond(antenna["frequency"].values[antenna["valid"].values][-1], warnings)
    return transmitter


def _check(transmitter: Transmitter, manifest: RadiatedEmissionManifest) -> None:
    path, duration = transmitter.pulser.path, format_quantity(transmitter.duration, "s", 2)
    if 4 * transmitter.duration * transmitter.top > _MOST_FREQUENCIES:
        raise InputError(path, f"the waveform is active for {duration}, which is no impulse", "Record a single pulse")
    if transmitter.duration * manifest.repetition_rate > 2:
        cause = f"the waveform is active for {duration}, which is longer than the time between pulses"
        raise InputError(path, cause, "Record a single pulse, and check `repetition_rate`")
    valid = transmitter.antenna["frequency"].values[transmitter.antenna["valid"].values]
    if valid[1] >= transmitter.top or manifest.repetition_rate > min(valid[-1], transmitter.top) / 2:
        cause = "the pulser's record and its spectral lines do not reach the band in which the antenna is valid"
        raise InputError(path, cause, "Check the record's time unit and sample rate, and `repetition_rate`")
