"""What a received spectrum is divided by: the source, the range, the cables, a measured path and a known antenna."""

from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.inputs.reference import reference_at
from chirpproc.kinds.antenna.inputs.resolving import FEWEST_GATED
from chirpproc.kinds.antenna.inputs.sweeps import Sweep
from chirpproc.kinds.antenna.inputs.through import MeasuredPath, advanced, in_series, noise_power, resampled
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.antenna import path_factor
from chirpproc.signal.cable import Cable
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.fourier import delay_factor
from chirpproc.signal.gating import Gate
from chirpproc.signal.runs import moving_rms, runs
from chirpproc.signal.vna import frequency_step, gate_sweep, is_even

from .gates import Gated
from .spectra import MeasuredSpectrum, Spectra

# A measured path may be as uncertain as a valid gain, in dB.
_LARGEST_UNCERTAINTY = 0.4
_EDGE_ERROR = 0.012  # of S21, which is 0.1 dB
# A gate that changes a through by more than this factor has filled a stop band from its neighbours.
_LARGEST_CHANGE = 1.5
_UNKNOWN_PHASE = "so the gain is unaffected but the phase, group delay and pulse shape"


@dataclass(frozen=True, eq=False)
class Divisor:
    """h_N, or the product of two, is a received spectrum over ``source`` times ``path``.

    ``source`` carries the errors of both. They are known where ``covered``, and ``has_phase`` if their phase is.
    A received spectrum over the source and over ``measured`` is S21 without a through, and with a standard put back.
    """

    source: MeasuredSpectrum
    path: Complex
    covered: Mask
    has_phase: bool = True
    measured: Complex | float = 1.0

    def window(self, frequency: Real) -> Real:
        """Return one over the band that is covered, falling smoothly to zero outside it, for the response in time."""
        if self.covered.all() or not self.covered.any():
            return np.ones(frequency.size)
        low, high = frequency[self.covered][[0, -1]]
        outside = np.clip(np.maximum((low - frequency) / (0.5 * low), (frequency - high) / (0.2 * high)), 0, 1)
        window: Real = np.cos(np.pi / 2 * outside) ** 2
        return window


def find_divisor(
    manifest: AntennaManifest,
    measurement: Measurement,
    spectra: Spectra,
    main: tuple[Gated, MeasuredSpectrum],
    cable: Cable,
    warnings: Warnings,
    *,
    has_pulse: bool,
) -> Divisor:
    """Return the divisor. ``main`` is the main capture's gate and spectrum."""
    frequency, source = spectra.axis.frequency, spectra.source
    if manifest.standard:
        # The source is j w times the standard's waveform, or j w alone for sweeps that are already over the standard's.
        path = divide(np.ones(frequency.size, complex), 2j * np.pi * frequency)
        source = source.with_complex_error("gate", source.bias)
    else:
        path = path_factor(manifest.distance or 1) * cable.response(frequency)
    divisor = Divisor(source, path, np.ones(frequency.size, bool))
    if manifest.standard:
        # Waveforms that are compared with a standard's have no source, and so no S21.
        divisor = replace(divisor, measured=1 / measurement.path.values if measurement.path else np.nan)

    measured = measurement.path
    if measurement.through:
        gate = None if manifest.gate.mode == "none" else main[0].gate.shifted(-main[0].arrival)
        measured = in_series([_gated_alike(part, gate, frequency) for part in measurement.through])
        divisor = replace(divisor, path=path * measured.values, measured=measured.values)
    elif measured and isinstance(record := main[0].record, VnaSweep) and np.isfinite(main[1].duration):
        measured = _with_edges(measured, record, *main)
    if measured:
        kept = min(main[1].duration / spectra.axis.period, 1) if measurement.path else 1
        error = np.minimum(np.hypot(measured.noise * np.sqrt(kept), measured.error), 1e3)
        usable = source.usable & measured.usable & (DECIBELS_PER_NEPER * error <= _LARGEST_UNCERTAINTY)
        source = replace(source, usable=usable).with_error("standard" if manifest.standard else "through", error)
        divisor = Divisor(source, divisor.path, measured.covers, measured.has_phase, divisor.measured)
        if has_pulse and not measured.has_phase:
            warnings.add(f"Only the magnitude of `through` is known, {_UNKNOWN_PHASE} include the path's.")

    if manifest.reference_gain is None or measurement.reference is None:
        return divisor
    known = reference_at(manifest, measurement.reference, frequency)
    if has_pulse and not known.has_phase:
        whose = "are relative to it" if manifest.standard else "are those of both antennas together"
        message = f"only the magnitude of the reference antenna is known, {_UNKNOWN_PHASE} {whose}"
        warnings.add(message, manifest.reference_gain.name)
    return Divisor(
        divisor.source.with_error("reference gain", known.uncertainty / DECIBELS_PER_NEPER),
        divisor.path * known.response ** (-1 if manifest.standard else 1),
        divisor.covered & known.covers,
        divisor.has_phase and known.has_phase,
        divisor.measured,
    )


def _with_edges(path: MeasuredPath, sweep: VnaSweep, gated: Gated, spectrum: MeasuredSpectrum) -> MeasuredPath:
    """Add what a gate has drawn in from where the path is not usable: the change if each stretch is gated by itself."""
    if path.usable.all():
        return path
    frequency, gate = sweep.frequency, gated.gate.shifted(-gated.arrival)
    values = sweep.transmission * delay_factor(frequency, -gated.arrival)
    whole, change = gate_sweep(frequency, values, gate), np.ones(frequency.size)
    cell = 1 / (frequency_step(frequency) * gate.duration)
    for stretch in (slice(*ends) for ends in runs(path.usable) if ends[1] - ends[0] >= FEWEST_GATED):
        alone = gate_sweep(frequency[stretch], values[stretch], gate)
        change[stretch] = moving_rms(np.abs(divide(alone, whole[stretch]) - 1), cell / 2)
    small = change <= np.maximum(_EDGE_ERROR, spectrum.relative_noise)
    return replace(path, error=np.hypot(path.error, change), usable=path.usable & small)


def _gated_alike(part: Sweep, gate: Gate | None, frequency: Real) -> MeasuredPath:
    """Return a through without the late echoes that the waveforms' ``gate`` has dropped too."""
    sweep = advanced(part)
    power, known = noise_power(sweep), sweep.frequency
    whole = resampled(sweep, power, frequency)
    even = known.size >= FEWEST_GATED and is_even(known)
    if gate is None or not (sweep.has_phase and even) or gate.duration * frequency_step(known) >= 1:
        return whole
    gated = resampled(replace(sweep, values=gate_sweep(known, sweep.values, gate)), power, frequency)
    change = np.abs(np.log(np.abs(gated.values / whole.values)))
    return replace(gated, usable=gated.usable & (change < np.log(_LARGEST_CHANGE)))
