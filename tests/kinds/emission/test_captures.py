import json
import tracemalloc

import numpy as np
import pytest
from radars import CARRIER, PULSE, RATE, RSEC_D, captured, emission, noise, pulse, spectrum, train, write_columns

from chirpproc import InputError
from chirpproc.reports import render_page, warnings_of
from chirpproc.signal.streams import analytic_blocks
from support import SHARED, needs_shared


@pytest.mark.parametrize(("sweep", "level"), [(1.3e6, -90), (-8e6, -40), (0, -30), (44e6, -60), (4e6, -22)])
def test_the_pulses_figures(tmp_path, sweep, level):
    starts = 20e-6 + np.array([0, 190e-6, 400e-6, 590e-6, 800e-6])
    report = captured(tmp_path, train(starts, 1e-3, level, sweep=sweep, fall=2e-6, offset=1e6))
    assert report["pulse_count"] == 5
    assert report["pulse_width"] == pytest.approx(55e-6, rel=2e-3)
    assert (report["pulse_rise"], report["pulse_fall"]) == pytest.approx((1e-6, 2e-6), rel=0.07)
    assert report["chirp_rate"] == pytest.approx(sweep / 56.875e-6, abs=2e7)
    assert report["pulse_carrier"] == pytest.approx(CARRIER + 1e6, abs=5e3)
    assert report["repetition_rate"] == pytest.approx(5000, rel=1e-3)
    assert abs(report["pulse_droop"]) < 0.1
    assert warnings_of(report.attrs) == []
    assert not report["exceeds_bound"].any()
    assert report.attrs["verdict"] != "fail"


def test_droop_and_a_bent_sweep(tmp_path):
    time = np.arange(5000) / RATE - 20e-6
    ripple = 0.2 * np.cos(2 * np.pi * 4 * time / 56.25e-6)
    report = captured(tmp_path, train() * 10 ** (-7 * time / 55e-6 / 20) * np.exp(1j * ripple))
    assert (report["pulse_droop"], report["pulse_width"] * 1e6) == pytest.approx((7, 55), rel=0.01)
    assert report["chirp_phase_error"] == pytest.approx(0.2 / np.sqrt(2), rel=0.05)
    assert report["chirp_frequency_error"] == pytest.approx(0.2 * 4 / 56.25e-6 / np.sqrt(2), rel=0.1)
    assert "departs from a linear chirp" in captured(tmp_path, train() * np.exp(8j * ripple)).attrs["warnings"]


def test_a_clean_capture_passes_with_the_spectrum_of_the_pulse(tmp_path):
    report = captured(tmp_path, train(rate=200e6) + 0.01, 200e6, pulse=PULSE | {"repetition_rate": None})
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    expected = spectrum(report["frequency"].values - CARRIER)
    np.testing.assert_allclose(10 ** (report["level"] / 20), 10 ** (expected / 20), atol=5e-3)
    np.testing.assert_allclose(report["roll_off"], 40, atol=4)
    assert "One pulse" in render_page(report)


@pytest.mark.parametrize("seed", range(3))
def test_what_a_capture_cannot_show_is_inconclusive(tmp_path, seed):
    def reason(samples, rate=RATE):
        report = captured(tmp_path, samples, rate, pulse=PULSE | {"repetition_rate": None})
        assert report.attrs["verdict"] == "inconclusive"
        return report.attrs["summary"]

    assert "noise floor" in reason(train() + noise(5000, -40, seed))
    assert "noise floor" in reason(train() + noise(5000, -40, seed) + 0.05j)
    assert "do not cover" in reason(train(rate=20e6 + seed * 5e6), 20e6 + seed * 5e6)
    assert "clipped" in reason(np.clip(train().view(float), -0.9 + 0.1 * seed, 0.9 - 0.1 * seed).view(complex))
    assert "cut by the record's end" in reason(train([-0.1e-6 * (1 + seed)]))


def test_a_spur_in_one_pulse_of_many_fails(tmp_path):
    starts = 20e-6 + 100e-6 * np.arange(20)
    samples = train(starts, 2e-3) + 10 ** (-70 / 20) * train(starts[7:8], 2e-3, offset=-17e6)
    report = captured(tmp_path, samples)
    assert report.attrs["verdict"] == "fail"
    assert report["worst_frequency"].item() == pytest.approx(CARRIER - 17e6, abs=0.7e6)
    assert report["worst_margin"].item() == pytest.approx(-9, abs=2)


def test_pulses_cut_by_the_record_are_left_out(tmp_path):
    report = captured(tmp_path, train([-30e-6, 70e-6, 170e-6, 270e-6], 326.15e-6))
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])


def test_stated_values_win_and_disagreement_is_a_warning(tmp_path):
    stated = {"width": "50 us", "rise": "1 us", "chirp_bandwidth": "1.3 MHz", "chirp_direction": "down"}
    report = captured(tmp_path, train(), pulse=stated)
    assert warnings_of(report.attrs) == [
        "`pulse.width` is stated as 50 us but measured as 55 us; the first is used.",
        "`pulse.chirp_bandwidth` is stated as 1.3 MHz down but measured as 1.3 MHz up; the first is used.",
    ]
    assert ["fall", "1 us", "measured"] in json.loads(report.attrs["pulse"])
    assert report["mask_bandwidth"].item() == pytest.approx(1e6 * (6.2 / np.sqrt(50) + 2.81), rel=1e-3)


def test_a_phase_code_is_one_pulse_judged_by_its_chip(tmp_path):
    time = np.arange(40000) / 400e6
    barker = [1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1]
    chips = [sign * pulse(time - 20e-6 - 4e-6 * n, 4e-6, 0.2e-6, 0.2e-6, 0) for n, sign in enumerate(barker)]
    samples = sum(chips) * np.exp(2e6j * np.pi * time) + noise(time.size, -90)
    assert "phase coded" in captured(tmp_path, samples, 400e6).attrs["summary"]
    report = captured(tmp_path, samples, 400e6, pulse={"chips": 13})
    assert (report["pulse_count"], report.attrs["verdict"]) == (1, "pass")
    assert report["mask_bandwidth"].item() == pytest.approx(6.2e6 / np.sqrt(0.8), rel=0.01)
    assert (report["bound"] >= report["level"] - 3)[report["level"] > -70].all()


def test_hops_widen_the_mask(tmp_path):
    hops = enumerate([2e6, -3e6, 0, 3e6])
    samples = sum(train([20e-6 + 100e-6 * n], 400e-6, rate=100e6, offset=hop) for n, hop in hops)
    report = captured(tmp_path, samples, 100e6)
    assert report["mask_bandwidth"].item() == pytest.approx(9.646e6, rel=1e-3)
    assert (report.attrs["verdict"], report["exceeds_bound"].any()) == ("pass", False)


def test_a_real_scope_record(tmp_path):
    shape = {"width": 5e-6, "rise": 1e-7, "fall": 1e-7, "sweep": -10e6}
    voltage = train([2e-6], 10e-6, rate=4e9, offset=449e6, **shape).real + 0.05
    name = write_columns(tmp_path / "scope.csv", "time (s),voltage (V)", np.arange(voltage.size) / 4e9, voltage)
    report = emission(tmp_path, iq={"file": name}, masks=RSEC_D)
    figures = [report[name].item() for name in ("pulse_width", "chirp_rate", "pulse_carrier")]
    assert figures == pytest.approx([5e-6, -10e6 / 5.125e-6, 449e6], rel=1e-3)
    assert report.attrs["verdict"] == "pass"


def test_the_analytic_signal_has_no_joins():
    time = np.arange(200_000)
    tone = np.exp(0.3j * time) * np.sin(np.pi * time / time.size) ** 2
    joined = np.concatenate(list(analytic_blocks(np.array_split(tone.real, 7))))
    np.testing.assert_allclose(joined, tone, atol=2e-5)


def test_a_long_sigmf_capture_is_streamed(tmp_path):
    period = (2e4 * train(duration=2e-3, level=-75)).view(float).round().astype("<i2").tobytes()
    (tmp_path / "long.sigmf-data").write_bytes(period * 250)
    meta = {"global": {"core:datatype": "ci16_le", "core:sample_rate": RATE}, "captures": [{"core:frequency": CARRIER}]}
    (tmp_path / "long.sigmf-meta").write_text(json.dumps(meta))
    tracemalloc.start()
    report = emission(tmp_path, iq={"file": "long.sigmf-meta"}, masks=RSEC_D)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 250 * len(period)  # as complex numbers the samples alone would take twice the file
    assert (report["pulse_count"], report["repetition_rate"]) == (250, pytest.approx(500))
    assert list(json.loads(report.attrs["input_sha256"])) == ["long.sigmf-meta", "long.sigmf-data"]


@pytest.mark.parametrize(
    ("samples", "keys", "message"),
    [
        (noise(50000, 0), {}, "no whole pulse"),
        (np.zeros(500, complex), {}, "no whole pulse"),
        (np.exp(0.1j * np.arange(5000)), {}, "no whole pulse"),
        (train([-20e-6]), {}, "no whole pulse"),
        (train(), {"iq": {"file": "iq.npy"}}, "Set `sample_rate`"),
        (train(), {"iq": {"file": "iq.npy", "sample_rate": "50 MS/s"}}, "Set `center_frequency`"),
        (train(), {"iq": {"file": "iq.npy", "sample_format": "int16"}}, "SigMF data type"),
        (train(), {"pulse": {"carrier": "3 GHz"}}, "is outside the data"),
        (train(), {"masks": {"type": "eu-uwb"}}, "the level is relative"),
    ],
    ids=range(9),
)
def test_a_bad_capture_is_a_clear_error(tmp_path, samples, keys, message):
    with pytest.raises(InputError, match=message):
        captured(tmp_path, samples, **keys)


@needs_shared
@pytest.mark.parametrize(
    ("name", "width", "rate"),
    [
        ("000008-txcal.npz", 44.172, 1.34493),
        ("X_H_5.dat", 10.002, -4.991),
        ("X_M_3.dat", 2.998, -16.606),
        ("L_H_4.dat", 4.977, -9.981),
    ],
)
def test_real_pulses(tmp_path, name, width, rate):
    raw = {"sample_rate": "90 MHz", "sample_format": "ci16_le"} if name.endswith("dat") else {}
    iq = {"file": str(SHARED / "radar-pulses" / name), "center_frequency": "8.5 GHz", "sample_rate": "66.728395 MHz"}
    masks = [
        {"type": "rsec", "criterion": letter, "edition": edition}
        for letter in "BCDE"
        for edition in ("legacy", "fy2020")
    ]
    masks.append({"type": "rsec", "criterion": "A", "edition": "legacy", "floor": "40 dB"})
    report = emission(tmp_path, iq=iq | raw, pulse={"peak_power": "400 W", "repetition_rate": "1 kHz"}, masks=masks)
    assert report["pulse_width"] * 1e6 == pytest.approx(width, rel=0.02)
    assert report["chirp_rate"] / 1e12 == pytest.approx(rate, rel=0.01)
    assert set(report["mask_verdict"].values) == {"inconclusive"}


def test_sweeps_with_little_time_between_them_are_kept_apart(tmp_path):
    report = captured(tmp_path, train(5e-6 + 61e-6 * np.arange(6), 380e-6, rate=200e6), 200e6)
    assert (report["pulse_count"], report.attrs["verdict"]) == (6, "pass")
    assert report["repetition_rate"] == pytest.approx(1 / 61e-6, rel=1e-3)


def test_a_wild_sample_does_not_hide_the_pulse(tmp_path):
    samples = train()
    samples[300] = 20
    report = captured(tmp_path, samples)
    assert report["pulse_width"] == pytest.approx(55e-6, rel=2e-3)
    assert "1 pulse(s) of another width" in report.attrs["warnings"]


def test_noise_that_is_gated_with_the_pulse_is_no_failure(tmp_path):
    samples = train(level=-30) * (train(level=-np.inf) != 0)
    report = captured(tmp_path, samples)
    assert report.attrs["verdict"] == "inconclusive"
    assert "noise floor" in report.attrs["summary"]


@pytest.mark.parametrize("part", ["antenna", "cable"])
def test_a_captures_spectrum_is_corrected_for_the_antenna_and_the_cables(tmp_path, part):
    frequency = CARRIER + np.array([-30e6, 30e6])
    if part == "antenna":
        keys = {
            "antenna": {"file": write_columns(tmp_path / "af.csv", "frequency (Hz),AF (dB/m)", frequency, [24, 36])}
        }
        slope = 12 / 60e6
    else:
        keys = {"cables": {"length": "60 m", "loss": {f"{CARRIER} Hz": "1 dB/m"}}}
        slope = 60 / (2 * CARRIER)  # of a loss that grows as the root of frequency
    change = captured(tmp_path, train(), **keys)["level"] - captured(tmp_path, train())["level"]
    assert np.polyfit(change["frequency"] - CARRIER, change, 1)[0] == pytest.approx(slope, rel=0.01, abs=0)


def test_an_excess_beyond_the_receivers_bandwidth_is_no_failure(tmp_path):
    samples = train() + 10 ** (-60 / 20) * train(offset=22.5e6)
    report = captured(tmp_path, samples)
    assert report.attrs["verdict"] == "inconclusive"
    assert "only at the edge of the sampled band" in report.attrs["summary"]
    iq = {"file": "iq.npy", "sample_rate": f"{RATE} Hz", "center_frequency": f"{CARRIER} Hz", "bandwidth": "48 MHz"}
    assert captured(tmp_path, samples, iq=iq).attrs["verdict"] == "fail"
