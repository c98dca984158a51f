"""Finding the direct pulse in a received record, with its prepulse, its tail and the first echo."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real

from .fourier import Grid, analytic_samples, envelope, spectrum
from .gating import Gate
from .noise import Noise, signal_share
from .postpulse import ends_postpulse
from .rows import in_blocks
from .runs import moving_mean, moving_rms
from .waveform import Waveform

# Times are in periods, one over the pulse's median frequency. Where no reason is given, a value was chosen on
# simulated reflector and lens pairs and on the horn scan of the validation page, which are therefore no test of it.
_FAINT = 0.01  # of the direct pulse: a weaker echo ripples the spectrum by under 0.1 dB
_CLEAR = 5.0  # standard deviations of noise, which one sample in two million passes
_QUIET = 1.5  # times the noise's rms, under which a signal holds no more power than the noise does
_FLOOR = 3e-4  # of the peak: a record without noise has ended there
_SHORT = 512  # samples, in which a short pulse still shows in the spectrum

_PICK_UP = 0.75  # of the flight time: the pulser's own pick-up comes a whole one early
_LEAD_MARGIN, _TAIL_MARGIN = 1.2, 1.5  # the trial gate is a twentieth and a quarter shorter, and must still hold all
_TAIL_GAP = 4  # periods of quiet that end a tail, and are longer than a beat's null
_PAIR_POSTPULSE = 2.3  # times one antenna's postpulse: twice, and room for the gate's edge

_SOON = 12  # periods, within which an antenna's own reflections are common
_BEAT = 3  # widths of the pulse: two coupled resonances beat with lobes two widths apart, so no gate cuts there
_RISE_SOON, _RISE, _FAINT_RISE = 3, 2, 1.5  # by which an echo stands over what came before it
_BEFORE, _JUST_BEFORE = (0.45, 0.7), (0.6, 0.88)  # parts of its delay, clear of both pulses' own widths
_ECHO_PREPULSE = 0.6  # of the lead: a pair's sharpest early edge is half of it before the peak
_OVERLAP = 0.1  # of the direct pulse: an echo that large ripples a like pair's gain by 0.4 dB
_TWIN = 0.6  # of the peak, over which an earlier edge is a second pulse and no prepulse
_EARLY_SIZE, _EARLY_PERIODS = 0.4, 6  # of a pulse before the strongest that is too large and early for a prepulse
_LIKE_EDGE = 0.7  # of the best match, over which an earlier one is preferred

_ABSENT = 0.03  # of a capture's strongest peak, under which its pulse is not where it was on boresight
_CANDIDATE = 0.3  # of the strongest peak near there
_BEFORE_ECHO = 0.6  # of the way to the echo, as far as a turned antenna's pulse is sought or its gate kept

_MOST_TRIED = 50  # peaks, which bounds the time spent on a noisy record
_FAINT_EDGE = 0.2 * _FAINT  # the end of a long postpulse is far lower than any echo that matters


@dataclass(frozen=True, eq=False)
class Bursts:
    """The envelope of a record's fast part, where pulses stand out and slow ringing does not.

    ``floor`` is the level that noise does not reach, and ``period`` is one over the median frequency (s).
    ``fast`` is the fast part itself.
    """

    envelope: Waveform
    floor: float
    period: float
    fast: Real | None = None

    @property
    def found(self) -> bool:
        return bool(self.envelope.values.max() > self.floor)


@dataclass(frozen=True)
class Arrival:
    """The direct pulse: the ``time`` of its peak and the ``gate`` that holds it, in seconds.

    ``lead`` is how long before the peak the pulse can begin. ``echo`` is the time of the echo that closed the
    gate, and ``overlap`` that of a second pulse too close to be gated out. An echo more than ``reach`` seconds late
    would be clear of the pulse and its tail.
    """

    time: float
    gate: Gate
    lead: float
    period: float
    echo: float | None = None
    overlap: float | None = None
    reach: float = np.inf


def find_bursts(records: Sequence[tuple[Waveform, Noise]]) -> list[Bursts]:
    """Return the bursts of each record, which has no offset."""
    longest = max(record.values.size for record, _ in records)
    return in_blocks(_bursts_of, records, 2 * longest, alike=lambda one: (one[0].values.size, one[0].interval))


def _bursts_of(records: list[tuple[Waveform, Noise]]) -> Iterator[Bursts]:
    size, interval = records[0][0].values.size, records[0][0].interval
    grid = Grid.covering(1.25 * size * interval, interval)
    frequency, taper = grid.frequency, Gate(0, size - 1, 0.01 * size, 0.01 * size).weights(np.arange(size, dtype=float))
    sums = np.fft.rfft(np.array([record.values for record, _ in records]) * taper, grid.count)
    noise = np.array([own.at(frequency) for _, own in records])
    power = sums.real**2 + sums.imag**2
    signal = power * signal_share(power, noise * size, grid.count / size)
    # A short pulse in a long record may stand out in time and nowhere in frequency, so its surroundings are tried too.
    for row in np.flatnonzero(~signal.any(axis=1) & (size > _SHORT)):
        record = records[row][0]
        peak = record.time[np.argmax(np.abs(record.values))]
        near = Gate(peak - _SHORT / 4 * interval, peak + _SHORT / 4 * interval).apply(record).values
        own = np.abs(np.fft.rfft(near, grid.count)) ** 2
        signal[row] = own * signal_share(own, noise[row] * near.size, grid.count / near.size)
    # Weighting by frequency keeps drift and hum from setting the time scale.
    energy = np.cumsum(signal * np.sqrt(frequency), axis=1)
    middle = np.maximum(frequency[np.argmax(energy >= energy[:, -1:] / 2, axis=1)], 2 / (size * interval))
    # A smooth band-pass: sharp edges would ring, and the ringing would pass for echoes.
    squared = (frequency / middle[:, None]) ** 2
    weight = squared * np.exp(1 - squared)
    analytic = analytic_samples(sums * weight, grid.count)[:, :size]
    floors = _CLEAR * np.sqrt(np.mean(weight**2 * noise, axis=1))
    for (record, _), total, row, floor, own in zip(records, energy[:, -1], analytic, floors, middle, strict=True):
        if total:
            yield Bursts(record.with_values(np.abs(row)), float(floor), float(1 / own), row.real.copy())
        else:
            yield Bursts(record.with_values(np.zeros(size)), np.inf, size * interval)


def find_arrival(record: Waveform, noise: Noise, bursts: Bursts, flight: float = np.inf, hold: float = 0.0) -> Arrival:
    """Locate the direct pulse in a record that has no offset, and choose its gate.

    No echo precedes the direct pulse, so the gate opens generously: before anything that stands out of the noise,
    and twice as early as the sharpest feature, because a pair of IRAs shows a sharp edge halfway through a prepulse
    that may itself be hidden in noise. It closes well after the tail has sunk into the noise, or at the last quiet
    moment before the first echo begins.

    The ``flight`` time between the antennas (s) bounds both ends: pick-up from the pulser comes that much before
    the pulse, and the bounce between the antennas twice that much after it, unless the antennas still ring then.
    A copy of the pulse that is up to ``hold`` seconds late stays in the gate.
    """
    if not bursts.found:
        raise ValueError("no pulse stands out of the noise")
    level = bursts.envelope.values
    period = bursts.period / record.interval
    peaks = _peaks(level, max(bursts.floor, _FAINT * level.max()))
    earliest = max(int(np.argmax(level)) - _PICK_UP * flight / record.interval, 0)
    peak = _direct_peak(level, peaks[peaks >= earliest], period)

    active = _active(record, noise, period)
    onset = _onset(active, peak, earliest, period)
    earlier = peaks[(peaks >= earliest) & (peaks < peak)]
    sharp = earlier[np.argmax(level[earlier])] if earlier.size else peak
    visible = peak - _onset(active & (np.abs(record.values) > _FAINT * np.ptp(record.values)), peak, earliest, period)
    lead = max(2 * (peak - sharp), visible, period)
    start = peak - _LEAD_MARGIN * max(peak - onset, lead) - period
    width = sum(int(np.argmax(np.append(side, 0) < level[peak] / 2)) for side in (level[peak:], level[peak::-1]))
    held = peak + int(hold / record.interval)
    tail = _tail(active, held, max(_TAIL_GAP * period, lead)) - held
    after = max(_TAIL_MARGIN * tail, 0.5 * lead) + 2 * period
    # The postpulse of a pair lasts twice as long as one antenna's, and may be too low to show but for that edge.
    own = _postpulse_edge(bursts, peak, period)
    after = max(after, _PAIR_POSTPULSE * (own - peak))
    stop = held + after
    if 2 * flight / record.interval - lead > _SOON * period:
        stop = min(
            stop,
            max(2 * flight / record.interval - lead, _ring_down(record, noise, peak, 2 * max(period, width))) + held,
        )

    later = peaks[peaks > held + (own - peak + 2 * period if hold else 0)]
    echoes = [index for index in later if abs(index - own) > 1 and _is_echo(level, peak, index, period)]
    echo = None
    if apart := [index for index in echoes if index - peak > max(visible, _BEAT * width)]:
        # What shows first may be the echo's own prepulse.
        strongest = apart[0] + int(np.argmax(level[apart[0] : apart[0] + int(_ECHO_PREPULSE * lead) + 1]))
        if strongest - lead - period < stop:
            echo = strongest
            stop = _quiet_moment(record.values[: apart[0] + 1], noise, held, echo - lead, period)
    close = [index for index in echoes if index < stop and level[index] > _OVERLAP * level[peak]]
    if (
        level[sharp] > _TWIN * level[peak]
        and peak - sharp > 2 * period
        and not hold
        and _is_echo(level, sharp, peak, period)
    ):
        close.append(sharp)

    def seconds(index: float) -> float:
        return float(record.start + index * record.interval)

    return Arrival(
        time=seconds(peak),
        gate=Gate.around(seconds(peak), seconds(start), seconds(stop)),
        lead=float(lead * record.interval),
        period=bursts.period,
        echo=None if echo is None else seconds(echo),
        overlap=seconds(close[0]) if close else None,
        reach=float((after + lead) * record.interval),
    )


def follow_arrival(bursts: Bursts, boresight: Arrival) -> tuple[Arrival, bool]:
    """Return the arrival in another capture of a scan, and whether it lies far from the one on boresight.

    Off boresight an echo can be stronger than the direct pulse, so the pulse is sought where it was on
    boresight. Only a capture with nothing there is taken to have another time base.
    """
    if not bursts.found:
        return boresight, False
    time, level = bursts.envelope.time, bursts.envelope.values
    reach = max(boresight.lead, 2 * boresight.period)
    offset = time - boresight.time
    there = level[np.abs(offset) <= reach].max(initial=0)
    moved = bool(there < max(bursts.floor, _ABSENT * level.max()))
    latest = 2 * reach if boresight.echo is None else min(2 * reach, _BEFORE_ECHO * (boresight.echo - boresight.time))
    sought = level if moved else level * ((offset >= -2 * reach) & (offset <= latest))
    candidates = offset[_peaks(sought, _CANDIDATE * sought.max())]
    strongest = float(offset[np.argmax(sought)])
    if moved:
        return Arrival(
            boresight.time + strongest, boresight.gate.shifted(strongest), boresight.lead, boresight.period
        ), True
    # The prepulse can be the strongest part off boresight, so the peak nearest to the expected one is taken.
    shift = float(candidates[np.argmin(np.abs(candidates))])
    later = max(shift, strongest)
    after = boresight.gate.stop - boresight.time
    # A later peak may be the antenna's own shape, and then neither its onset nor the room's echo has moved.
    end = later + after if boresight.echo is None else max(after + min(later, 0), later + _BEFORE_ECHO * after)
    gate = Gate.around(boresight.time + shift, boresight.gate.start + min(shift, 0), boresight.time + end)
    return Arrival(boresight.time + shift, gate, boresight.lead, boresight.period), False


def source_delay(received: Waveform, source: Waveform) -> float:
    """Return the time from the source's edge to the pulse in a gated ``received`` record, to about a pulse width.

    Of a source with two like edges, the first is taken.
    """
    interval = max(received.interval, source.interval)
    grid = Grid.covering(received.stop - received.start + source.stop - source.start + interval, interval)
    product = spectrum(received, grid) * spectrum(source.differences(), grid).conj()
    correlation = envelope(product, grid, received.start - source.stop)
    return float(correlation.time[_peaks(correlation.values, _LIKE_EDGE * correlation.values.max())[-1]])


def record_delay(record: Waveform, pulse: Waveform) -> float:
    """Return how much later a gated ``pulse`` comes in another record, in s. Of two like copies the first is taken."""
    interval = max(record.interval, pulse.interval)
    grid = Grid.covering(record.stop - record.start + pulse.stop - pulse.start + interval, interval)
    product = spectrum(record, grid) * spectrum(pulse, grid).conj() * grid.frequency
    correlation = envelope(product, grid, record.start - pulse.stop)
    return float(correlation.time[_peaks(correlation.values, _LIKE_EDGE * correlation.values.max())[0]])


def _ring_down(record: Waveform, noise: Noise, peak: int, span: float) -> float:
    """Return how many samples after the peak a steady decay has ended, in means over ``span`` samples."""
    level = moving_rms(record.values[peak:], span)
    top = int(np.argmax(level))
    level = np.append(level[top:], 0)
    end = int(np.argmax(level < max(_FAINT * level[0], _QUIET * noise.deviation)))
    # Ringing only dies away. Where the level rises again the room has taken over.
    rebounds = np.flatnonzero(level[:end] > _FAINT_RISE * np.minimum.accumulate(level[:end]))
    return float(top + np.argmin(level[: rebounds[0]]) if rebounds.size else _TAIL_MARGIN * (top + end))


def _peaks(level: Real, least: float) -> NDArray[np.intp]:
    padded = np.concatenate([[-np.inf], level, [-np.inf]])
    return np.flatnonzero((level >= least) & (level > padded[:-2]) & (level >= padded[2:]))


def _direct_peak(level: Real, peaks: NDArray[np.intp], period: float) -> int:
    """Return the strongest peak, or that of a strong pulse so much earlier that it cannot be a prepulse."""
    strongest = int(np.argmax(level))
    early = peaks[(level[peaks] > _EARLY_SIZE * level[strongest]) & (peaks < strongest - _EARLY_PERIODS * period)]
    for index in early:
        # An endless period asks for the clearer rise at any delay: a wrong choice here would gate out the pulse.
        if _is_echo(level, index, strongest, np.inf):
            group = peaks[(peaks >= index) & (peaks < (index + strongest) / 2)]
            return int(group[np.argmax(level[group])])
    return strongest


def _postpulse_edge(bursts: Bursts, peak: int, period: float) -> int:
    """Return where a lens's or a horn's plateau ends after the ``peak``, or the peak if none does."""
    level = bursts.envelope.values
    later = _peaks(level, max(bursts.floor, _FAINT_EDGE * level[peak]))
    edges = [index for index in later[later > peak][:_MOST_TRIED] if _is_echo(level, peak, index, period)]
    return next(
        (int(at) for at in edges if bursts.fast is not None and ends_postpulse(bursts.fast, peak, at, period)), peak
    )


def _is_echo(level: Real, peak: int, index: int, period: float) -> bool:
    """Say whether a later peak rises out of what came before it. Ringing and beats only ever die away.

    Soon after the pulse an antenna's own reflections do that too, so a clearer rise is asked for there.
    """
    delay = index - peak

    def rise(first: float, last: float) -> float:
        return float(level[index] / max(level[peak + int(first * delay) : peak + int(last * delay) + 1].max(), 1e-300))

    if delay < _SOON * period:
        return rise(*_BEFORE) > _RISE_SOON
    return rise(*_BEFORE) > _RISE or rise(*_JUST_BEFORE) > _FAINT_RISE


def _active(record: Waveform, noise: Noise, period: float) -> Mask:
    """Mark the samples that stand out of the noise alone or, like a long low prepulse, in a mean."""
    # Under half the noise, a level cannot be told from an error in the baseline.
    least = max(_FLOOR * np.abs(record.values).max(), 0.5 * noise.deviation)
    active = np.abs(record.values) > max(_CLEAR * noise.deviation, least)
    frequency = np.linspace(0, 0.5, 2048)
    power = noise.at(frequency / record.interval)
    for width in (period / 4, period, 4 * period):
        taken = 2 * (int(width) // 2) + 1
        deviation = np.sqrt(np.mean(power * np.sinc(frequency * taken) ** 2))
        active |= np.abs(moving_mean(record.values, width)) > max(_CLEAR * deviation, least) if taken > 1 else False
    return active


def _onset(active: Mask, peak: int, earliest: float, period: float) -> int:
    """Return the first active sample after ``earliest``, or before it if the activity reaches back unbroken."""
    onset = peak
    for index in np.flatnonzero(active[:peak])[::-1]:
        if index < earliest and onset - index > 2 * period:
            break
        onset = int(index)
    return onset


def _tail(active: Mask, peak: int, gap: float) -> int:
    """Return the last active sample before the first quiet stretch of ``gap`` samples after the peak."""
    indices = np.concatenate([[peak], peak + np.flatnonzero(active[peak:])])
    return int(indices[np.argmax(np.diff(indices, append=np.inf) > gap)])


def _quiet_moment(values: Real, noise: Noise, peak: int, latest: float, period: float) -> int:
    """Return the last quiet sample from the peak to ``latest`` or, if there is none, the first one after it."""
    level = moving_rms(values, period)[min(peak, values.size - 1) :]
    if level.min() > _QUIET * noise.deviation and level.size > _SOON * period:
        # A room is never quiet, and the brief null between two of its echoes is no lull.
        level = moving_rms(values, _TAIL_GAP * period)[-level.size :]
    quiet = peak + np.flatnonzero(level <= _QUIET * max(level.min(), noise.deviation))
    before = quiet[quiet <= latest]
    return max(int(before[-1] if before.size else quiet[0]), peak + 2)
