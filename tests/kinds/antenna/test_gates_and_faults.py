"""Gates, and faulty recordings, through the whole analysis."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.reports import warnings_of
from support import ROUND_TRIP, Range, Sampling, echoes, gain_of, ira, write_waveform

RANGE = Range(
    signal_to_noise=65, sampling=Sampling(10e-9, count=4000), source_sampling=Sampling(count=4000), distance=10
)


def worst_error(report, antenna=ira, capture=0, band=(1e9, 8e9)):
    part = report.isel(capture=capture).sel(frequency=slice(*band))
    frequency = part["frequency"].values
    return np.abs(part["realized_gain"].values - gain_of(frequency, antenna(frequency, part["angle"].item()))).max()


def warned(report, words):
    return any(words in warning for warning in warnings_of(report.attrs))


@pytest.mark.parametrize("step", [True, False])
@pytest.mark.parametrize("delay", [1.6e-9, 3e-9, 8e-9])
@pytest.mark.parametrize("size", [0.05, -0.5, 1.2])
def test_the_automatic_gate_drops_an_echo_and_keeps_the_prepulse(tmp_path, size, delay, step):
    report = analyse(RANGE.but(path=echoes((size, delay)), step=step).write(tmp_path, (0, 10)))
    assert (report["gate_start"] < 14e-9 - 2 * ROUND_TRIP).all()
    assert report["valid"].sel(frequency=slice(1e9, 8e9)).all()
    assert max(worst_error(report), worst_error(report, capture=1)) < 0.25


def test_no_gate_leaves_the_echo_in(tmp_path):
    report = analyse(RANGE.but(path=echoes((0.3, 3e-9))).write(tmp_path, gate="none"))
    assert worst_error(report) == pytest.approx(-10 * np.log10(0.7), abs=0.1)


@pytest.mark.parametrize("step", [True, False])
def test_a_long_prepulse_that_is_lost_in_the_noise_is_kept(tmp_path, step):
    def large(frequency, angle=0):
        return ira(frequency, angle, round_trip=3e-9)

    setup = RANGE.but(antenna=large, step=step, signal_to_noise=45, sampling=Sampling(2e-9, count=6000))
    assert analyse(setup.write(tmp_path))["gate_start"] < 8e-9


def test_ringing_is_not_taken_for_an_echo(tmp_path):
    def ringing(frequency, angle=0):
        modes = [
            0.08j * frequency / mode / (1 - (frequency / mode) ** 2 + 0.08j * frequency / mode) for mode in (2e9, 2.6e9)
        ]
        return ira(frequency) * (1 + 0.7 * sum(modes))

    assert worst_error(analyse(RANGE.but(antenna=ringing).write(tmp_path)), ringing) < 0.25


def test_the_beat_of_two_coupled_resonances_is_not_taken_for_an_echo(tmp_path):
    def coupled(frequency, angle=0):
        first, second = (
            0.04j * frequency / mode / (1 - (frequency / mode) ** 2 + 0.04j * frequency / mode)
            for mode in (5e9, 5.35e9)
        )
        return 0.03 * (first - second)

    report = analyse(
        RANGE.but(antenna=coupled, sampling=Sampling(10e-9, 10e-12, 6000), source_sampling=Sampling(0, 10e-12)).write(
            tmp_path
        )
    )
    assert worst_error(report, coupled, band=(4.9e9, 5.45e9)) < 0.1


def test_an_echo_stronger_than_the_off_axis_pulse_is_still_dropped(tmp_path):
    path = RANGE.write(tmp_path, (0, 20))
    time, values = RANGE.received(20)
    write_waveform(tmp_path / "e_20.csv", time, values + 0.8 * RANGE.clean(delay=4e-9))
    assert worst_error(analyse(path), capture=1, band=(1e9, 4e9)) < 0.25


def test_pick_up_from_the_pulser_is_left_out(tmp_path):
    setup = RANGE.but(path=echoes((0.1, -10e-9)), distance=3, sampling=Sampling(0, count=6000))
    assert worst_error(analyse(setup.write(tmp_path))) < 0.1


@pytest.mark.parametrize("length", [0.3e-9, 1.5e-9, 3e-9, 6e-9])
def test_a_rectangular_source(tmp_path, length):
    report = analyse(RANGE.but(pulser=echoes((-1, length))).write(tmp_path)).sel(frequency=slice(1e9, 8e9))
    assert report["valid"].mean() > 0.9
    assert worst_error(report.where(report["valid"][0].drop_vars(["angle", "plane", "polarization"]), drop=True)) < 0.5
    assert warnings_of(report.attrs) == []


@pytest.mark.parametrize("delay", [-0.9e-9, 0.5e-9, 6e-9])
def test_a_capture_on_another_time_base_is_followed(tmp_path, delay):
    path = RANGE.write(tmp_path, (0, 10))
    write_waveform(tmp_path / "e_10.csv", *RANGE.received(10, delay))
    report = analyse(path)
    assert worst_error(report, capture=1) < 0.25
    assert warned(report, "e_10.csv: the pulse is far from") == (delay > 2e-9)


@pytest.mark.parametrize(
    ("gate", "guessed"),
    [
        ({"start": "12 ns", "stop": "15 ns"}, False),
        ({"start": "-2 ns", "stop": "1 ns", "relative_to": "peak"}, False),
        ({"start": "-2 ns", "stop": "1 ns"}, True),
    ],
)
def test_a_manual_gate(tmp_path, gate, guessed):
    report = analyse(RANGE.but(path=echoes((0.3, 3e-9))).write(tmp_path, gate=gate))
    np.testing.assert_allclose([report["gate_start"][0], report["gate_stop"][0]], [12e-9, 15e-9], atol=1e-11)
    assert worst_error(report) < 0.1
    assert warned(report, "relative_to: peak") == guessed


def test_a_manual_gate_that_drops_the_prepulse_leaves_the_low_band_invalid(tmp_path):
    report = analyse(RANGE.write(tmp_path, gate={"start": "13.8 ns", "stop": "17 ns"}))
    assert worst_error(report, band=(0.5e9, 2e9)) > 1.5
    assert not report["valid"].sel(frequency=slice(None, 2e9)).any()


def test_a_manual_gate_that_misses_the_pulse_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"misses the pulse, which is at 14 ns in e_0\.csv"):
        analyse(RANGE.write(tmp_path, gate={"start": "20 ns", "stop": "22 ns"}))


@pytest.mark.parametrize("size", [0.3, -0.7, 1.2])
def test_an_echo_too_close_to_gate_is_reported(tmp_path, size):
    assert warned(analyse(RANGE.but(path=echoes((size, 1e-9))).write(tmp_path)), "too close for a gate")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sampling": Sampling(10e-9, count=1003)}, "e_0.csv: the pulse is cut off by the end"),
        ({"sampling": Sampling(13.6e-9)}, "e_0.csv: the pulse is cut off by the start"),
        ({"source_sampling": Sampling(0.99e-9)}, "source.csv: the pulse is cut off by the start"),
        ({"source_sampling": Sampling(-1e-9, count=505)}, "source.csv: the pulse is cut off by the end"),
        ({"sampling": Sampling(10e-9, 60e-12, 300)}, "e_0.csv: the waveform is undersampled"),
        ({"source_sampling": Sampling(0, 60e-12, 300)}, "source.csv: the waveform is undersampled"),
    ],
)
def test_a_faulty_record_is_reported_and_no_wrong_gain_is_valid(tmp_path, changes, words):
    report = analyse(RANGE.but(**changes).write(tmp_path))
    assert warned(report, words)
    frequency = report["frequency"].values
    error = np.abs(report["realized_gain"].values[0] - gain_of(frequency, ira(frequency)))
    assert error[report["valid"].values[0]].max(initial=0) < 1


@pytest.mark.parametrize("name", ["source.csv", "e_0.csv", "e_5.csv"])
def test_clipping_is_reported_and_invalidates_what_depends_on_it(tmp_path, name):
    path = RANGE.write(tmp_path, (0, 5))
    time, values = np.loadtxt(tmp_path / name, delimiter=",", skiprows=1).T
    write_waveform(tmp_path / name, time, np.minimum(values, 0.7 * values.max()))
    report = analyse(path)
    assert warned(report, f"{name}: the waveform is clipped")
    assert list(report["valid"].any("frequency").values) == [name == "e_5.csv", False]


def test_an_eight_bit_record_with_little_noise(tmp_path):
    path = RANGE.write(tmp_path)
    for name, (time, values) in {"source.csv": RANGE.source(), "e_0.csv": RANGE.received()}.items():
        step = np.ptp(values) / 200
        write_waveform(tmp_path / name, time, np.round(values / step) * step)
    report = analyse(path)
    assert warnings_of(report.attrs) == []
    assert report["valid"].sel(frequency=slice(1e9, 8e9)).all()
    assert worst_error(report) < 0.3


def test_noise_alone_is_an_error_on_boresight_and_invalid_elsewhere(tmp_path):
    path = RANGE.write(tmp_path, (0, 5))
    noise = RANGE.sampling.time, np.random.default_rng(0).normal(0, 1e-4, 4000)
    write_waveform(tmp_path / "e_5.csv", *noise)
    assert warned(analyse(path), "e_5.csv: no frequency is valid")
    write_waveform(tmp_path / "e_0.csv", *noise)
    with pytest.raises(InputError, match=r"e_0\.csv: no pulse stands out"):
        analyse(path)
    write_waveform(tmp_path / "source.csv", *noise)
    with pytest.raises(InputError, match=r"source\.csv: no step or pulse"):
        analyse(path)


def test_captures_that_are_no_repeats_are_not_averaged(tmp_path):
    with pytest.raises(InputError, match=r"e_20\.csv: it is listed as a repeat of e_0\.csv"):
        analyse(RANGE.write(tmp_path, (0, 20), received=[{"file": "e_0.csv"}, {"file": "e_20.csv"}]))


def test_identical_antennas_need_boresight(tmp_path):
    with pytest.raises(InputError, match="needs a co-polar capture at 0 deg"):
        analyse(RANGE.write(tmp_path, (5, 10)))


def test_nanoseconds_headed_as_seconds_are_noticed(tmp_path):
    path = RANGE.write(tmp_path)
    time, values = RANGE.source()
    write_waveform(tmp_path / "source.csv", time * 1e9, values)
    with pytest.raises(InputError, match=r"e_0\.csv: its samples are 4 ps apart, and those of source\.csv 4 ms"):
        analyse(path)
    time, values = RANGE.received()
    write_waveform(tmp_path / "e_0.csv", time * 1e9, values)
    assert warned(analyse(path), "under one wavelength")


def test_an_echo_that_only_the_turned_antenna_hears_is_reported(tmp_path):
    def turned(frequency, angle=0.0):
        return ira(frequency, angle) * (echoes((0.25, 2.6e-9))(frequency) if angle == 10 else 1)

    gate = {"start": "-3 ns", "stop": "4.5 ns", "relative_to": "peak"}
    report = analyse(RANGE.but(antenna=turned).write(tmp_path, (0, 5, 10), gate=gate))
    assert worst_error(report, capture=2, band=(1e9, 5e9)) > 1.5
    assert [one.partition(":")[0] for one in warnings_of(report.attrs) if "late in the gate" in one] == ["e_10.csv"]


def test_the_result_does_not_depend_on_how_much_baseline_was_recorded(tmp_path):
    random, gains = np.random.default_rng(0), []
    records = {"source": RANGE.source(), "e_0": (RANGE.sampling.time, RANGE.clean())}
    peak = np.abs(RANGE.clean()).max()
    noise = {name: random.normal(0, 10 ** (-50 / 20), 2_004_000) for name in records}
    for pad in (50_000, 1_000_000):
        for name, (_, values) in records.items():
            padded = np.pad(values, pad, mode="edge")
            padded += noise[name][1_000_000 - pad :][: padded.size] * (peak if name == "e_0" else 0.4)
            np.save(tmp_path / f"{name}.npy", padded)
        entries = {
            key: {"file": f"{name}.npy", "sample_interval": "4 ps"}
            for key, name in [("source", "source"), ("received", "e_0")]
        }
        report = analyse(RANGE.write(tmp_path, **entries))
        assert worst_error(report) < 0.5
        gains.append(report["realized_gain"][0].interp(frequency=np.linspace(1e9, 8e9, 50)))
    assert np.abs(gains[0] - gains[1]).max() < 0.1


@pytest.mark.parametrize("bursts", [False, True])
def test_a_long_record_without_a_gate_gives_a_small_useful_report_or_is_refused(tmp_path, bursts):
    random, entries = np.random.default_rng(0), {}
    for key, values in (("source", RANGE.source()[1]), ("received", RANGE.clean())):
        padded = np.pad(values, 200_000, mode="edge")
        place = np.arange(padded.size)
        radio = 0.05 * np.sin(0.06 * place) * (place % 12_000 < 600) * (bursts and key == "received")
        np.save(tmp_path / f"{key}.npy", padded + np.ptp(values) * (radio + random.normal(0, 3e-4, padded.size)))
        entries[key] = {"file": f"{key}.npy", "sample_interval": "4 ps"}
    path = RANGE.write(tmp_path, gate="none", **entries)
    if bursts:
        with pytest.raises(InputError, match=r"received\.npy: .* the limit is 131,072\. Remove `gate`"):
            analyse(path)
    else:
        report = analyse(path)
        assert report.nbytes < 20e6
        assert report["valid"].sel(frequency=slice(1e9, 8e9)).all()
        assert worst_error(report) < 0.5
