"""The result that a requirement limits: which rows of it, where they are valid, and how uncertain."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.antenna.specification import OF_CUT, OF_PULSE, Requirement
from chirpproc.signal.beam import Beam
from chirpproc.signal.metrics import pulse_figures
from chirpproc.signal.waveform import Waveform

from .patterns import co_polar_partners, own_uncertainty
from .response import Response
from .results import Variables

_OF_GAIN = ("realized_gain", "gain", "antenna_factor", "gain_deviation")
OF_REFLECTION = ("vswr", "return_loss", "mismatch_loss")
# The level in dB that stands for a sidelobe where there is none.
_NO_LOBE = -200.0


@dataclass(frozen=True, eq=False)
class Limited:
    """``values`` on (row, frequency), NaN where not valid, with the ``names`` of the rows.

    ``noise`` is the part of the standard ``uncertainty`` that differs between frequencies, and ``bias`` the most that
    gate and sampling may have added. A result of the whole pulse has one column.
    """

    names: list[str]
    values: Real
    uncertainty: Real
    noise: Real
    bias: Real


@dataclass(frozen=True, eq=False)
class Candidates:
    """Everything that a specification may limit."""

    response: Response
    results: Variables
    captures: list[Capture]
    main: int
    normalizations: list[int]
    beams: list[Beam]

    def limited(self, requirement: Requirement) -> Limited | None:
        """Return the rows that a requirement means, or None if the measurement has none."""
        name = requirement.result
        rows = self._rows(requirement) if name in self.results else {}
        if not rows:
            return None
        values = np.array(self.results[name], float)
        values = values[:, None] if name in OF_PULSE else np.atleast_2d(values)
        if name == "sidelobe_level":
            values[np.array([beam.lobeless for beam in self.beams])] = _NO_LOBE
        uncertainty = np.nan_to_num(np.reshape(self._uncertainty(name, list(rows)), values.shape))
        noise, bias = uncertainty, 0 * uncertainty
        if name in _OF_GAIN:
            noise, bias = (
                one[:, self.response.axis.reported] for one in (self.response.uncertainty, self.response.bias)
            )
        parts = np.where(self._valid(name), values, np.nan), uncertainty, noise, bias
        return Limited(list(rows.values()), *(part[list(rows)] for part in parts))

    def _rows(self, requirement: Requirement) -> dict[int, str]:
        name, plane, angle = requirement.result, requirement.plane, requirement.angle
        if name in OF_CUT:
            return {
                at: f" in the {one} plane" for at, one in enumerate(self.results["cut_plane"]) if plane in (None, one)
            }
        if name == "phase_center":
            return {0: ""} if requirement.antenna in (None, self.results.get("antenna", [None])[0]) else {}
        if "antenna" in self.results:
            return {
                at: f" of {one}" for at, one in enumerate(self.results["antenna"]) if requirement.antenna in (None, one)
            }
        polarization = "cross" if name == "cross_polar_level" else "co"
        # Boresight lies in every plane.
        chosen = [
            at
            for at, one in enumerate(self.captures)
            if one.polarization == polarization
            and abs((one.angle - (angle or 0) + 180) % 360 - 180) < 1e-3
            and (plane in (None, one.plane) or one.is_boresight)
        ]
        if not chosen and angle is None and self.captures[self.main].polarization == polarization:
            chosen = [self.main]
        return {at: f" at {self.captures[at].angle:g} deg" if self.captures[at].angle else "" for at in chosen}

    def _valid(self, name: str) -> Mask | bool:
        """What is not of one capture's gain is NaN already where it is not valid."""
        valid: Mask = self.results["valid"]
        if name in (*OF_CUT, *OF_REFLECTION, "phase_center"):
            return True
        if name in OF_PULSE:
            return np.asarray(valid.any(axis=1, keepdims=True) & self.response.has_phase)
        if name in ("pattern", "cross_polar_level"):
            return valid & valid[self._partners(name)]
        return valid & (self.response.has_phase or name != "group_delay")

    def _partners(self, name: str) -> list[int]:
        return self.normalizations if name == "pattern" else co_polar_partners(self.captures, self.normalizations)

    def _uncertainty(self, name: str, rows: list[int]) -> Real:
        results = self.results
        if name in _OF_GAIN:
            return np.asarray(results["realized_gain_uncertainty"])
        if name == "mismatch_loss":
            # The loss is 10 log10((1 + VSWR)^2 / (4 VSWR)).
            slope = DECIBELS_PER_NEPER * (1 / (1 + results["vswr"]) - 0.5 / results["vswr"])
            return np.asarray(slope * results["vswr_uncertainty"])
        if name in ("pattern", "cross_polar_level"):
            own = own_uncertainty(self.response)
            return np.hypot(own, own[self._partners(name)])
        if name == "group_delay":
            # An error of any phase is as large in radians as in nepers, and is spread over the gate's delays.
            span = min(self.response.received[self.main].duration, self.response.axis.period)
            phase: Real = np.sqrt(self.response.powers**2 @ own_uncertainty(self.response) ** 2) / DECIBELS_PER_NEPER
            return phase * span / 12**0.5
        if name in ("peak", "width", "ringing"):
            return np.array([self._of_pulse(name, at) if at in rows else 0.0 for at in range(len(self.captures))])
        return np.asarray(results.get(f"{name}_uncertainty", np.zeros(np.shape(results[name]))))

    def _of_pulse(self, name: str, index: int) -> float:
        """Return half of what a metric changes when the peak moves by two uncertainties, and the rest the other way."""
        pulse, error = self.results["impulse_response"][index], self.results["impulse_response_uncertainty"][index]
        if not np.isfinite(pulse).all():
            return np.nan
        top = int(np.argmax(np.abs(pulse)))
        if name == "peak":
            return float(error[top])
        change = 2 * np.sign(pulse) * np.hypot(error, np.abs(pulse / pulse[top]) * error[top])
        change[top] = 0
        interval = float(np.diff(self.results["time"][:2])[0])
        moved = [getattr(pulse_figures(Waveform(pulse + sign * change, interval)), name) for sign in (1, -1)]
        return float(np.max(np.abs(np.nan_to_num(moved, nan=1) - self.results[name][index])) / 2)
