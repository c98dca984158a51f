"""A simulated capture neither passes nor fails for the wrong reason."""

import json
from functools import partial

import numpy as np
import pytest
from radars import CARRIER, RATE, RSEC_D, captured, emission, noise, pulse, spectrum, tone, train

from chirpproc import InputError
from chirpproc.reports import warnings_of

LASTS, STARTS = 600e-6, 20e-6 + 150e-6 * np.arange(4)
AT_CARRIER = {"carrier": f"{CARRIER} Hz"}
pulses = partial(train, duration=LASTS, level=-np.inf)
CLEAN = train(STARTS, LASTS)
RANK = {"pass": 0, "inconclusive": 1, "fail": 2}


def outcome(report):
    return report.attrs["verdict"], warnings_of(report.attrs)


def hertz(*offsets):
    return [f"{CARRIER + offset} Hz" for offset in offsets]


@pytest.mark.parametrize("starts", [[260e-6], STARTS + 90e-6, [2e-6], [590e-6]], ids=["once", "each", "first", "last"])
def test_a_burst_between_the_pulses_fails_by_its_own_spectrum(tmp_path, starts):
    burst = {"width": 4e-6, "rise": 0.3e-6, "fall": 0.3e-6, "sweep": 0, "offset": -18e6}
    report = captured(tmp_path, CLEAN + 0.01 * pulses(starts, **burst))
    peak = np.abs(np.fft.fft(pulses(STARTS[:1]))).max() / RATE
    assert report.attrs["verdict"] == "fail"
    assert report["worst_frequency"].item() == pytest.approx(CARRIER - 18e6, abs=0.1e6)
    # One that the record's own fade touches reads a little low.
    assert -report["worst_margin"].item() == pytest.approx(80 + 20 * np.log10(0.01 * 4e-6 / peak), abs=1)


@pytest.mark.parametrize(
    "more",
    [
        0.02 * pulses(STARTS + 75e-6, offset=7e6),
        0.25 * pulses(STARTS + 90e-6, width=1e-6, rise=0.06e-6, fall=0.06e-6, sweep=0),
        0.03 * pulses(STARTS + 65e-6, width=75e-6, sweep=0, offset=12e6),
        0.03 * pulses(STARTS + 90e-6, width=15e-6) * noise(CLEAN.size, 0, 1),
        1e-5 * pulses(STARTS + 65e-6, width=75e-6, sweep=0, offset=19e6) * 10**0.6,
    ],
    ids=["weak pulses", "another width", "most of the gap", "noise", "as weak as the noise"],
)
def test_whatever_else_keeps_time_with_the_pulses_fails(tmp_path, more):
    assert captured(tmp_path, CLEAN + more).attrs["verdict"] == "fail"


def test_drift_buys_no_chirps_mask(tmp_path):
    shape = {"width": 4e-6, "rise": 0.2e-6, "fall": 0.2e-6, "sweep": 0.8e6}
    samples = train(rate=200e6, **shape) + 0.02 * train(rate=200e6, level=-np.inf, offset=4.3e6, **shape)
    plain = 6.2 / np.sqrt(4e-6 * 0.2e-6)
    report = captured(tmp_path, samples, 200e6)
    assert (report.attrs["verdict"], report["mask_bandwidth"]) == ("inconclusive", pytest.approx(plain, rel=0.01))
    assert "may be drift" in report.attrs["summary"]
    assert captured(tmp_path, samples, 200e6, pulse={"chirp_bandwidth": "0 Hz"}).attrs["verdict"] == "fail"
    stated = captured(tmp_path, samples, 200e6, pulse={"chirp_bandwidth": "0.8 MHz"})
    assert outcome(stated) == ("pass", [])
    assert json.loads(stated.attrs["mask_widening"]) == [["a sweep of 800 kHz", "stated"]]


@pytest.mark.parametrize(
    "cycles",
    [lambda t: 4 * (1 - np.exp(-np.maximum(t, 0) / 8e-6)), lambda t: 1e6 * np.maximum(t - 30e-6, 0)],
    ids=["warming up", "a jump of mode"],
)
def test_a_wide_drift_is_no_chirp_either(tmp_path, cycles):
    report = captured(tmp_path, train(sweep=0) * np.exp(2j * np.pi * cycles(np.arange(5000) / RATE - 20e-6)))
    assert report.attrs["verdict"] != "pass"
    assert report["mask_bandwidth"].item() == pytest.approx(6.2e6 / np.sqrt(55), rel=0.01)


@pytest.mark.parametrize(
    ("offsets", "verdict", "hops"),
    [
        ([0, 0, 0, 6, 0, 0], "fail", 0),
        ([0, -5, 0, 6, 0, 0], "fail", 0),
        ([0, 0.5, 1, 1.5, 2, 2.5], "inconclusive", 0),
        ([0, 4, 0, 4, 0, 4], "inconclusive", 0),
        ([1, -1, 0, 1, -1, 0], "pass", 2),
        ([1, -1, 0, 1, -1, 12], "fail", 2),
    ],
    ids=["wrong mode", "two wrong modes", "drift", "two carriers", "hops", "hops and a stray"],
)
def test_only_hopping_beyond_doubt_widens_the_mask(tmp_path, offsets, verdict, hops):
    samples = sum(pulses([10e-6 + 95e-6 * n], offset=1e6 * one) for n, one in enumerate(offsets))
    report = captured(tmp_path, samples + noise(samples.size, -90))
    assert (report.attrs["verdict"], report["mask_bandwidth"]) == (verdict, pytest.approx(3.646e6 + 1e6 * hops, 1e-3))
    assert ("hops over 2 MHz" in report.attrs["summary"]) == bool(hops)


def test_stated_hops_need_no_proof(tmp_path):
    samples = train(STARTS[::2], LASTS, offset=-1e6) + pulses(STARTS[1::2], offset=1e6)
    assert outcome(captured(tmp_path, samples, pulse={"hop_range": "2 MHz"})) == ("pass", [])


def nonlinear(time, sweep, steepness=1.3):
    """The frequency goes as a tangent, from -sweep / 2 to sweep / 2 over the base."""
    angle = 2 * steepness * np.clip(time / 56.25e-6 - 0.5, -0.5, 0.5)
    cycles = -sweep * 56.25e-6 / (4 * steepness * np.tan(steepness)) * np.log(np.cos(angle))
    return pulse(time, sweep=0) * np.exp(2j * np.pi * cycles)


@pytest.mark.parametrize("sweep", [3e6, -5e6])
def test_a_nonlinear_chirps_extent_is_its_whole_sweep(tmp_path, sweep):
    report = captured(tmp_path, nonlinear(np.arange(20000) / 200e6 - 20e-6, sweep) + noise(20000, -80), 200e6)
    assert report["pulse_chirp_bandwidth"] == pytest.approx(sweep, rel=0.02)
    assert outcome(report) == ("pass", [])
    assert "what the capture shows: a sweep of" in report.attrs["summary"]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (lambda x: 0.01, "may be its leak"),
        (lambda x: 0.02 * np.abs(x), "may be its leak"),
        (lambda x: 0.02j * x.conj(), "the receiver's image"),
    ],
    ids=["offset", "leak", "image"],
)
def test_the_receivers_faults_are_inconclusive_and_hide_nothing(tmp_path, fault, reason):
    clean = train(STARTS, LASTS, rate=100e6, offset=9e6)
    report = captured(tmp_path, clean + fault(clean), 100e6)
    assert report.attrs["verdict"] == "inconclusive"
    assert reason in report.attrs["summary"]
    spur = 0.003 * pulses(STARTS, rate=100e6, offset=-20e6)
    assert captured(tmp_path, clean + fault(clean) + spur, 100e6).attrs["verdict"] == "fail"


def test_a_mirrored_spur_too_strong_for_an_image_fails(tmp_path):
    clean = train(STARTS, LASTS, rate=100e6, offset=9e6)
    assert captured(tmp_path, clean + 0.2 * clean.conj(), 100e6).attrs["verdict"] == "fail"


def test_samples_declared_lost_are_not_the_transmitters(tmp_path):
    def report(captures):
        meta = {"global": {"core:datatype": "cf32_le", "core:sample_rate": RATE}, "captures": captures}
        (tmp_path / "a.sigmf-meta").write_text(json.dumps(meta))
        return emission(tmp_path, iq={"file": "a.sigmf-meta"}, masks=RSEC_D)

    np.delete(CLEAN, np.s_[9000:9700]).astype("<c8").tofile(tmp_path / "a.sigmf-data")
    first = {"core:sample_start": 0, "core:global_index": 0, "core:frequency": CARRIER}
    declared = report([first, first | {"core:sample_start": 9000, "core:global_index": 9700}])
    assert declared.attrs["verdict"] == "inconclusive"
    assert "declares samples lost" in declared.attrs["summary"]
    np.testing.assert_allclose(declared["train_time"], STARTS[[0, 2, 3]] + 0.625e-6, atol=1e-9)
    assert declared["repetition_rate"] == pytest.approx(1 / 150e-6, rel=1e-4)
    assert report([first]).attrs["verdict"] == "fail"


def band_noise(low, high):
    frequency = np.fft.fftfreq(CLEAN.size, 1 / RATE)
    return 5 * np.fft.ifft(np.fft.fft(noise(CLEAN.size, 0, 5)) * ((frequency > low) & (frequency < high)))


STATIONS = {
    "faint": 5e-5 * tone(19e6, LASTS),
    "weak": 0.1 * tone(-14e6, LASTS),
    "strong": 4 * tone(16e6, LASTS),
    "noise-like": 2 * band_noise(12e6, 14e6),
    "another radar": 0.2 * pulses(3e-6 + 83e-6 * np.arange(7), width=6e-6, sweep=0, offset=-15e6),
}


@pytest.mark.parametrize("station", STATIONS)
def test_another_station_is_inconclusive_and_hides_nothing(tmp_path, station):
    report = captured(tmp_path, CLEAN + STATIONS[station], pulse=AT_CARRIER)
    assert report.attrs["verdict"] == "inconclusive"
    assert "another station's" in report.attrs["summary"]
    assert (report["pulse_width"], report["pulse_rise"]) == pytest.approx((55e-6, 1e-6), rel=0.01)
    assert abs(report["peak_frequency"] - CARRIER) < 0.65e6
    spur = 0.03 * pulses(STARTS, offset=-4e6)
    assert captured(tmp_path, CLEAN + STATIONS[station] + spur, pulse=AT_CARRIER).attrs["verdict"] == "fail"


@pytest.mark.parametrize("size", [0.02, 1, 10])
@pytest.mark.parametrize("starts", [[90e-6], STARTS + 70e-6, [84e-6, 110e-6, 263e-6, 395e-6, 561e-6]], ids=range(3))
def test_neither_strength_nor_number_makes_a_burst_another_stations(tmp_path, size, starts):
    bursts = size * pulses(starts, width=6e-6, sweep=0, offset=15e6)
    assert captured(tmp_path, CLEAN + bursts, pulse=AT_CARRIER).attrs["verdict"] == "fail"


def test_many_pulses_to_one_side_of_a_stated_carrier_fail(tmp_path):
    assert captured(tmp_path, CLEAN + pulses(STARTS + 75e-6, offset=9e6), pulse=AT_CARRIER).attrs["verdict"] == "fail"


def test_pulses_that_another_station_overlaps_are_not_measured(tmp_path):
    report = captured(tmp_path, CLEAN + 3 * pulses(85e-6 + 127e-6 * np.arange(4), offset=16e6), pulse=AT_CARRIER)
    assert report.attrs["verdict"] == "inconclusive"
    assert report["pulse_chirp_bandwidth"] == pytest.approx(1.3e6, rel=1e-3)


def test_the_manifest_can_settle_another_station(tmp_path):
    assert captured(tmp_path, CLEAN + STATIONS["weak"], picked={"shielded": True}).attrs["verdict"] == "fail"
    wide = train(STARTS, LASTS, rate=100e6) + 4 * tone(33e6, LASTS, 100e6)
    report = captured(tmp_path, wide, 100e6, {"band": hertz(-25e6, 25e6)})
    assert outcome(report) == ("pass", [])
    assert report["judged_stop"].item() <= CARRIER + 25e6
    assert "do not cover" in captured(tmp_path, wide, 100e6, {"band": hertz(-25e6, 12e6)}).attrs["summary"]
    burst = 3 * pulses([90e-6], width=60e-6, sweep=0, offset=15e6)
    report = captured(tmp_path, CLEAN + burst, picked={"start": "160 us", "stop": "0.46 ms"})
    assert outcome(report) == ("pass", [])
    assert "Only the time from 160 us to 460 us" in report.attrs["summary"]
    np.testing.assert_allclose(report["train_time"], STARTS[1:3] + 0.625e-6, atol=1e-9)


BEAT = train(sweep=8e6, offset=6e6).real


@pytest.mark.parametrize(
    ("samples", "picked", "keys", "message"),
    [
        (
            CLEAN,
            {},
            {"pulse": {"carrier": hertz(12e6)[0]}},
            "no pulses at the stated carrier.*strongest are at 2.70502",
        ),
        (CLEAN, {"start": "1 ms"}, {}, "of the 600 us recorded"),
        (CLEAN, {"start": "2 us", "stop": "1 us"}, {}, "must come before"),
        (CLEAN, {"band": ["1 MHz", "2 MHz"]}, {}, "not as offsets"),
        (CLEAN, {"band": hertz(1e6, -1e6)}, {}, "a low frequency and then"),
        (CLEAN, {"band": hertz(12e6, 13e6)}, {"pulse": AT_CARRIER}, "outside the data"),
        (BEAT * np.exp(0.4j), {}, {}, "both sidebands"),
        (BEAT * tone(-5e6, 100e-6), {}, {}, "both sidebands"),
    ],
    ids=range(8),
)
def test_what_cannot_be_picked_is_a_clear_error(tmp_path, samples, picked, keys, message):
    with pytest.raises(InputError, match=message):
        captured(tmp_path, samples, picked=picked, **keys)


def test_a_band_picks_one_of_two_sidebands(tmp_path):
    report = captured(tmp_path, BEAT + 0j, picked={"band": hertz(1e6, 19e6)})
    assert (report["pulse_count"], report["pulse_width"]) == (1, pytest.approx(55e-6, rel=1e-3))


def transmitter(random, waveform):
    """Return the samples of a clean transmitter at 200 MS/s, and what its manifest must state."""
    time = np.arange(60000) / 200e6
    width, edge = random.uniform(20e-6, 55e-6), random.uniform(0.6e-6, 1.2e-6)
    sweep = random.choice([-1, 1]) * random.uniform(1e6, 3e6)
    shapes = {
        "plain": lambda t, n: pulse(t, width / 2, edge, edge, 0),
        "chirp": lambda t, n: pulse(t, width, edge, 1.3 * edge, sweep),
        "non-linear": lambda t, n: nonlinear(t, 1.5 * sweep + np.sign(sweep) * 1e6),
        "hopping": lambda t, n: pulse(t, width, edge, edge, sweep, [1e6, -2e6, 0, 2e6][n % 4]),
        "two types": lambda t, n: pulse(t, width, edge, edge, sweep) if n % 2 else pulse(t, 3e-6, 0.4e-6, 0.4e-6, 0),
        "scanning": lambda t, n: pulse(t, width, edge, edge, sweep) * [0.03, 0.4, 1, 0.1][n % 4],
        "coded": lambda t, n: sum(
            s * pulse(t - 6e-6 * k, 6e-6, 0.3e-6, 0.3e-6, 0) for k, s in enumerate([1, 1, 1, -1, 1])
        ),
    }
    starts = 4e-6 + 72e-6 * np.arange(4) + random.uniform(0, 6e-6, 4)
    samples = sum(
        shapes[waveform](time - start, n) * np.exp(2j * np.pi * random.random()) for n, start in enumerate(starts)
    )
    samples = samples * tone(random.uniform(-3e6, 12e6), 300e-6, 200e6) + noise(time.size, -90, random.integers(99))
    return samples, {"pulse": {"chips": 5}} if waveform == "coded" else {}


WAVEFORMS = ["plain", "chirp", "non-linear", "hopping", "two types", "scanning", "coded"]


@pytest.mark.parametrize("seed", range(14))
def test_a_clean_transmitter_passes_and_more_emission_never_moves_towards_pass(tmp_path, seed):
    random = np.random.default_rng(seed)
    samples, keys = transmitter(random, WAVEFORMS[seed % len(WAVEFORMS)])
    assert outcome(captured(tmp_path, samples, 200e6, **keys)) == ("pass", [])
    ranks, time = [0], np.arange(samples.size) / 200e6
    for level in np.sort(random.uniform(-75, -15, 2)).tolist():
        offset, width = random.choice([-1, 1]) * random.uniform(25e6, 70e6), random.uniform(1e-6, 30e-6)
        burst = pulse(time - random.uniform(10e-6, 255e-6), width, 0.2e-6, 0.2e-6, 0, offset)
        samples = samples + 10 ** (level / 20) * (tone(offset, 300e-6, 200e6) if random.random() < 0.25 else burst)
        ranks.append(RANK[captured(tmp_path, samples, 200e6, **keys).attrs["verdict"]])
    assert ranks == sorted(ranks)
    assert ranks[-1] > 0


def test_another_pulse_type_does_not_mend_a_failure(tmp_path):
    faulty = train(STARTS, LASTS, rate=200e6) + 0.03 * pulses(STARTS, rate=200e6, offset=3.5e6)
    short = pulses(STARTS + 90e-6, rate=200e6, width=2e-6, rise=0.2e-6, fall=0.2e-6, sweep=0)
    report = captured(tmp_path, faulty + short, 200e6)
    excess = 20 * np.log10(0.03) + 40 + 40 * np.log10(4e6 / 1.823e6) + spectrum(np.array([0.5e6]))[0]
    assert (report.attrs["verdict"], -report["worst_margin"].item()) == ("fail", pytest.approx(excess, abs=1.5))


def test_an_unlisted_type_does_not_raise_the_peak(tmp_path):
    shape = {"width": 5e-6, "rise": 0.5e-6, "fall": 0.5e-6, "sweep": 0}
    faulty = train(STARTS, LASTS, **shape) + 0.002 * pulses(STARTS, offset=8e6, **shape)
    longer = pulses(STARTS + 30e-6, width=80e-6, sweep=0)
    alone, both = (captured(tmp_path, one, pulse={"width": "5 us"}) for one in (faulty, faulty + longer))
    assert (alone.attrs["verdict"], both.attrs["verdict"]) == ("fail", "fail")
    assert both["peak_frequency"] == pytest.approx(alone["peak_frequency"], abs=1e4)
