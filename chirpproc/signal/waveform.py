"""An evenly sampled record."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Real


@dataclass(frozen=True, eq=False)
class Waveform:
    """An evenly sampled record: ``values[k]`` is taken at start + k interval.

    Parameters
    ----------
    values
        The samples, in V for a voltage.
    interval
        Between samples, in s.
    start
        The time of the first sample, in s.

    Raises
    ------
    ValueError
        If the samples are fewer than two or not finite, or the interval is not positive.
    """

    values: Real
    interval: float
    start: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.asarray(self.values, dtype=float))
        if self.values.ndim != 1 or self.values.size < 2:
            raise ValueError("a waveform is a one-dimensional array of at least two samples")
        if not np.isfinite(self.values).all():
            raise ValueError("a waveform cannot hold NaN or infinite samples")
        if not 0 < self.interval < np.inf:
            raise ValueError(f"the sample interval must be positive, not {self.interval}")

    @property
    def time(self) -> Real:
        return self.start + self.interval * np.arange(self.values.size)

    @property
    def stop(self) -> float:
        """The time of the last sample."""
        return self.start + self.interval * (self.values.size - 1)

    def with_values(self, values: Real) -> "Waveform":
        return Waveform(values, self.interval, self.start)

    def differences(self) -> "Waveform":
        """Return x[k+1] - x[k], each placed midway between its two samples. A step becomes a pulse."""
        return Waveform(np.diff(self.values), self.interval, self.start + self.interval / 2)

    def is_step(self) -> bool:
        """Say whether the record ends at another level than it starts at, by over half its span."""
        edge, span = max(self.values.size // 50, 1), np.ptp(self.values)
        last = np.median(self.values[-edge:])
        # The step of a long record may come within its first fiftieth, after a short flat start.
        early = np.ptp(self.values[:16]) < span / 10 and np.ptp(self.values[edge:]) < span / 2
        return bool(abs(last - np.median(self.values[: min(edge, 16) if early else edge])) > span / 2)
