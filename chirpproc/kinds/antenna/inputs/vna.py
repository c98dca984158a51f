"""A VNA's sweeps as captures: divided by the measured path, and averaged over repeats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Received
from chirpproc.kinds.common.networks import check_frequencies
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.fourier import delay_factor
from chirpproc.signal.rows import in_blocks
from chirpproc.signal.runs import runs
from chirpproc.signal.vna import MINIMUM_POINTS, bulk_delay, pulse_records

from .captures import Capture, Record, check_repeat
from .resolving import FEWEST_GATED, Obstacle, find_obstacle, noise_of
from .sweeps import Sweep
from .through import MeasuredPath, advanced, in_series, noise_power, resampled

# A divisor is raised where it would lift the noise to this part of the largest quotient, or it would swamp the pulse.
_LARGEST_NOISE = 0.2
_CLEAR = 10.0  # times its noise, a value is no accident

Position = tuple[object, float | None]


@dataclass(frozen=True, eq=False)
class VnaSweep(Record):
    """S21 ahead of any pad, its expected |noise|^2 and the ``delay`` of its strongest path (s).

    ``waveform`` is the same against time, to find the pulse in. ``reflections`` are |S11| and |S22|, if measured.
    ``repeated`` is every repeat's S21, on (repeat, frequency). An ``obstacle`` says why the sweep shows no pulse.
    """

    frequency: Real
    transmission: Complex
    noise_power: Real
    delay: float
    reflections: tuple[Real | None, Real | None]
    repeated: Complex | None = None
    obstacle: str | None = None
    has_phase: bool = True


class VnaSweeps:
    """Every sweep of a manifest, with what they share: frequencies, time axis, and the path to divide out.

    The path goes before any gate does, since a gate would drop the path's own echoes from one side of the quotient.
    """

    def __init__(
        self,
        manifest: AntennaManifest,
        received: dict[Received, list[Sweep]],
        standard: dict[Received, list[Sweep]],
        through: Sequence[Sweep],
        warnings: Warnings,
    ) -> None:
        self._sweeps, self._warnings = received, warnings
        sweeps = [sweep for found in received.values() for sweep in found]
        self.frequency = sweeps[0].frequency
        for found in received.values():
            check_frequencies(found[0].frequency, self.frequency, found[0].path, sweeps[0].name)
        self._expected = (manifest.distance or 0) / SPEED_OF_LIGHT
        phaseless = [one for found in (sweeps, *standard.values()) for one in found if not one.has_phase]
        self._has_phase = not phaseless
        strongest = max(sweeps, key=lambda sweep: float(np.linalg.norm(sweep.values)))
        own = advanced(strongest)

        paths = self._standards(manifest, standard)
        if through:
            parts = [resampled(part, noise_power(part), self.frequency) for part in map(advanced, through)]
            paths = {(None, None): in_series(parts)}
        self._inverses, self.path = {}, None
        for position, path in paths.items():
            self._inverses[position], usable = _inverse(path, own)
            self.path = replace(self.path or path, usable=usable & (self.path or path).usable)
        inverse = next(iter(self._inverses.values()), np.ones(1))
        if not standard:
            _check_level(strongest, np.abs(strongest.values * inverse), bool(through))

        self._obstacle = self._find_obstacle(strongest.values * inverse)
        if self._obstacle:
            _report(self._obstacle, (phaseless or [strongest])[0], manifest, warnings)
        self._delay = float(self._delay_of(strongest.values * inverse, self._expected))

    def captures(self, manifest: AntennaManifest) -> list[Capture]:
        """Return the captures of a manifest's entries, which share one position, in their order."""
        groups: dict[object, list[tuple[Received, Sweep]]] = {}
        for entry in dict.fromkeys(manifest.received):
            for sweep in self._sweeps[entry]:
                place = frozenset(entry.pair) if entry.pair else _place(entry, sweep)
                groups.setdefault(place, []).append((entry, sweep))
        repeats = [[sweep for _, sweep in group] for group in groups.values()]
        records = in_blocks(partial(self._records, self._inverse_at(manifest)), repeats, 8 * self.frequency.size)
        return [
            Capture(record, *_place(*group[0]), group[0][0].pair)
            for record, group in zip(records, groups.values(), strict=True)
        ]

    def _find_obstacle(self, values: Complex) -> Obstacle | None:
        """Judge the longest stretch over which the path can be divided out."""
        count = self.frequency.size
        stretches = runs(self.path.usable) if self.path and count >= FEWEST_GATED else []
        first, end = max(stretches, key=lambda ends: ends[1] - ends[0], default=(0, count))
        if self._has_phase and end - first < min(count, FEWEST_GATED):
            return Obstacle(f"the path is known at only {end - first} of its frequencies in a row", "sweep that band")
        return find_obstacle(self.frequency[first:end], values[first:end], self._has_phase, self._expected)

    def _inverse_at(self, manifest: AntennaManifest) -> Complex:
        if len(self._inverses) < 2:
            return next(iter(self._inverses.values()), np.ones(1, complex))
        if (position := _position(manifest.received[0], manifest)) not in self._inverses:
            cause = f"no `standard` has the `height` and `distance` of {manifest.received[0].names[0]} in `received`"
            raise InputError(manifest.path, cause, "Record the standard at every position, or at one alone")
        return self._inverses[position]

    def _standards(
        self, manifest: AntennaManifest, standard: dict[Received, list[Sweep]]
    ) -> dict[Position, MeasuredPath]:
        """Return the standard's mean sweep at each position, scaled to the nominal distance as the captures will be."""
        groups: dict[Position, list[Sweep]] = {}
        for entry, sweeps in standard.items():
            ahead = [sweep for sweep in sweeps if not (sweep.angle or 0) % 360 and sweep.polarization != "cross"]
            if not ahead:
                raise InputError(sweeps[0].path, "the standard's scan has no sweep at 0 deg", "Name that sweep")
            groups.setdefault(_position(entry, manifest), []).extend(ahead)
        paths = {}
        for position, sweeps in groups.items():
            first, scale = sweeps[0], (position[1] or 1) / (manifest.distance or 1)
            for sweep in sweeps[1:]:
                check_frequencies(sweep.frequency, first.frequency, sweep.path, first.name)
            obstacle = find_obstacle(first.frequency, first.values, self._has_phase, self._expected)
            values = self._repeats(sweeps, np.ones(1), obstacle).mean(axis=0) * scale
            mean = advanced(replace(first, values=values, has_phase=self._has_phase))
            paths[position] = resampled(mean, noise_power(mean), self.frequency)
        return paths

    def _delay_of(self, values: Complex, expected: float) -> Real:
        known = self._has_phase and self.frequency.size >= MINIMUM_POINTS
        return bulk_delay(self.frequency, values, expected) if known else np.zeros(values.shape[:-1])

    def _repeats(self, sweeps: list[Sweep], advance: Complex | Real, obstacle: Obstacle | None) -> Complex:
        """Return the sweeps on (repeat, frequency), once each is seen to be a repeat of the first."""
        values = np.array([sweep.values if self._has_phase else np.abs(sweep.values) + 0j for sweep in sweeps])
        for sweep, own in zip(sweeps[1:], values[1:], strict=True):
            change = own - values[0]
            noise = noise_of(change * advance + 1e-100, True, obstacle if obstacle and obstacle.hides_noise else None)
            excess, total = (
                np.sum(abs(change) ** 2 - 2 * noise),
                max(np.vdot(one, one).real for one in (own, values[0])),
            )
            check_repeat(sweep.path, sweep.name, sweeps[0].name, float(np.sqrt(max(excess, 0) / total)), self._warnings)
        return values

    def _records(self, inverse: Complex, repeats: list[list[Sweep]]) -> Iterator[VnaSweep]:
        frequency, advance = self.frequency, delay_factor(self.frequency, -self._delay)
        repeated = [self._repeats(sweeps, advance, self._obstacle) for sweeps in repeats]
        measured = np.array([own.mean(axis=0) for own in repeated])
        values = measured * inverse
        power = noise_of(measured * advance, self._has_phase, self._obstacle, filtered=bool(self.path))
        power = power * np.abs(inverse) ** 2
        # Where a simulated path passes nothing at all, the steps that follow still divide by the noise.
        power = np.maximum(power, 1e-20 * power.max(axis=1, keepdims=True))
        if frequency.size < MINIMUM_POINTS:
            # No pulse can be formed, but the captures are ranked by the size of one.
            band = np.linspace(1, 2, MINIMUM_POINTS) * frequency[-1]
            flat = np.outer(np.abs(values).mean(axis=1), np.ones(MINIMUM_POINTS))
            pulses = pulse_records(band, flat + 0j, 0 * flat, 0.0)
        else:
            of_path = 2 * (np.minimum(self.path.noise, 1) * np.abs(values)) ** 2 if self.path else 0
            pulses = pulse_records(frequency, values, power + of_path, self._delay)
        delays = self._delay_of(values, self._delay)
        for row, ((first, *others), (waveform, noise)) in enumerate(zip(repeats, pulses, strict=True)):
            yield VnaSweep(
                name=first.name,
                path=first.path,
                waveform=waveform,
                noise=noise,
                repeats=1 + len(others),
                clipped=False,
                frequency=frequency,
                transmission=values[row],
                noise_power=power[row],
                delay=float(delays[row]),
                reflections=first.reflections,
                repeated=repeated[row] * inverse,
                obstacle=self._obstacle.cause if self._obstacle else None,
                has_phase=self._has_phase,
            )


def _position(entry: Received, manifest: AntennaManifest) -> Position:
    return entry.height or manifest.height, entry.distance or manifest.distance


def _place(entry: Received, sweep: Sweep) -> tuple[str, float, str]:
    angle = entry.angle if sweep.angle is None else sweep.angle
    return sweep.plane or entry.plane, round(angle, 9), sweep.polarization or entry.polarization


def _inverse(path: MeasuredPath, strongest: Sweep) -> tuple[Complex, np.ndarray]:
    """Return one over a path, falling to zero where it is too weak to divide by, and where it is exact."""
    size, received = np.maximum(np.abs(path.values), 1e-15), np.abs(strongest.values)
    noise, own = np.sqrt(noise_power(strongest)), np.sqrt(2) * np.hypot(path.noise, path.error) * size
    clear = path.covers & (received > _CLEAR * noise) & (size > _CLEAR * own)
    largest = np.max(received / size, where=clear, initial=0) or received.max() / size.max()
    floor = np.maximum(noise / largest, own) / _LARGEST_NOISE
    return path.values.conj() / np.maximum(size, floor) ** 2, path.usable & (size >= floor)


def _check_level(sweep: Sweep, size: Real, divided: bool) -> None:
    # Where a through is weak or unknown, the quotient may be anything.
    if (level := np.median(size) if divided else size.max()) > 1:
        cause = f"S21{' over the through' * divided} reaches {20 * np.log10(level):+.1f} dB"
        mend = "Check the calibration, and give an amplifier as `through` or as a negative `attenuation`"
        raise InputError(sweep.path, f"{cause}, which two antennas cannot give", mend)


def _report(obstacle: Obstacle, sweep: Sweep, manifest: AntennaManifest, warnings: Warnings) -> None:
    if manifest.gate.mode == "manual":
        cause = f"{obstacle.cause}, so the `gate` cannot be applied"
        raise InputError(sweep.path, cause, f"{obstacle.mend.capitalize()}, or set `gate: none`")
    lost = "there is no impulse response or group delay"
    lost = f"no gate can be set and echoes stay in the gain, and {lost}" if manifest.gate.mode == "auto" else lost
    hidden = "; the uncertainty holds no noise, which so few points do not show" * obstacle.hides_noise
    warnings.add(f"{obstacle.cause}, so {lost}{hidden}; {obstacle.mend}", sweep.name)
