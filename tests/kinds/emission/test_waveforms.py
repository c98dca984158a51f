"""Several pulse types, CW and FMCW, each pulse's figures, and absolute levels, on simulated signals."""

import json

import h5py
import numpy as np
import pytest
import scipy.io
from radars import (
    CARRIER,
    PULSE,
    RATE,
    RSEC_D,
    captured,
    emission,
    noise,
    pulse,
    tone,
    trace,
    train,
    write_columns,
    write_trace,
)

from chirpproc import InputError
from chirpproc.kinds.emission.tables import tables
from chirpproc.masks import Radar, suggest_criteria
from chirpproc.masks.rsec import ContinuousRadar, rsec_limit, rsec_mask
from chirpproc.reports import render_page, warnings_of
from chirpproc.signal.pulse_sorting import repetition_rate

LONG = {"width": "55 us", "rise": "1 us", "chirp_bandwidth": "1.3 MHz"}
SHORT = {"width": "2 us", "rise": "0.2 us"}
SHORT_B40 = 6.2 / np.sqrt(2e-6 * 0.2e-6)
STARTS = 10e-6 + 100e-6 * np.arange(3)
ONE = train(STARTS, 300e-6, rate=200e6)
TWO = ONE + train(STARTS + 75e-6, 300e-6, -np.inf, 200e6, width=2e-6, rise=0.2e-6, fall=0.2e-6, sweep=0)


@pytest.mark.parametrize("stated", [None, [LONG, SHORT], [SHORT, LONG]], ids=["found", "listed", "reversed"])
def test_two_pulse_types_get_the_wider_mask(tmp_path, stated):
    report = captured(tmp_path, TWO, 200e6, pulse=stated)
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert report["mask_bandwidth"].item() == pytest.approx(SHORT_B40, rel=0.01)
    assert "widest of the masks of 2 pulse types" in report["mask_source"].item()
    np.testing.assert_allclose(np.sort(report["type_width"]), [2e-6, 55e-6], rtol=1e-3)
    np.testing.assert_allclose(report["type_repetition_rate"], 1e4, rtol=1e-4)
    assert ["pulses of 2 us", "stated" if stated else "measured"] in json.loads(report.attrs["mask_widening"])


def test_a_list_that_does_not_match_the_capture_cannot_pass(tmp_path):
    unlisted = captured(tmp_path, TWO, 200e6, pulse=LONG)
    assert unlisted.attrs["verdict"] == "inconclusive"
    assert "pulses of 2 us would meet a mask of their own" in unlisted.attrs["summary"]
    assert captured(tmp_path, TWO, 200e6, pulse=SHORT)["pulse_width"] == pytest.approx(2e-6, rel=1e-3)
    absent = captured(tmp_path, ONE, 200e6, pulse=[LONG, SHORT])
    assert absent.attrs["verdict"] == "inconclusive"
    assert "no pulses of `pulse[2]`" in absent.attrs["summary"]


def test_a_list_of_types_for_a_trace_and_for_theory(tmp_path):
    types = [PULSE, SHORT]
    spectrum = {"file": write_trace(tmp_path / "a.csv", *trace(-60e6, 60e6, spurs=[(3e6, -20)])), "rbw": "300 kHz"}
    assert emission(tmp_path, spectrum=spectrum, pulse=PULSE, masks=RSEC_D).attrs["verdict"] == "fail"
    report = emission(tmp_path, spectrum=spectrum, pulse=types, masks=RSEC_D)
    assert (report.attrs["verdict"], report["mask_bandwidth"]) == ("pass", pytest.approx(SHORT_B40))
    assert "over the customary 154 kHz" in report.attrs["warnings"]
    theory = emission(tmp_path, pulse=types, masks=RSEC_D)
    assert (theory.attrs["verdict"], theory["mask_bandwidth"]) == ("none", pytest.approx(SHORT_B40))
    # Out here the short pulse's skirt, 1 / (pi^2 f^2 delta) under its area, is the higher.
    assert theory["bound"].interp(frequency=CARRIER + 20e6) == pytest.approx(
        -20 * np.log10(np.pi**2 * 400 * 0.5), abs=1
    )


def test_the_mask_of_types_on_two_carriers_has_the_deepest_floor():
    strong, weak = (
        Radar(3e9, 20e-6, 1e-6, 1e-6, peak_power=1e6, repetition_rate=1e3),
        Radar(3.1e9, 1e-6, 0.1e-6, 0.1e-6, peak_power=1e6, repetition_rate=1e3),
    )
    limit = rsec_limit([weak, strong], "C", "legacy")[0]
    floor = 90 + 20 * np.log10(20) + 30 - 90 + 30
    np.testing.assert_allclose(limit.level(np.array([3e9, 3.1e9, 12e9])), [0, 0, -floor])


@pytest.mark.parametrize(("criterion", "slope", "floor"), [("A", 20, 60), ("B", 30, 60), ("C", 30, 60), ("D", 40, 80)])
def test_the_masks_of_cw_and_fmcw(criterion, slope, floor):
    for extent in (0, 50e6):
        mask = rsec_mask(ContinuousRadar(10e9, extent), criterion, "fy2020")[0]
        assert (mask.bandwidth, mask.slope, mask.floor) == (pytest.approx(3e6 + extent), slope, floor)
    assert [suggest_criteria(10e9, watts, "fixed", pulsed=False) for watts in (40, 41, 2e3)] == [["A"], ["C"], ["B"]]


def test_a_cw_capture(tmp_path):
    def report(more, **stated):
        return captured(tmp_path, tone(3e6, 500e-6) + noise(25000, -80) + more, pulse={"waveform": "CW"} | stated)

    clean = report(0)
    assert (clean.attrs["verdict"], warnings_of(clean.attrs)) == ("pass", [])
    assert clean["mask_bandwidth"].item() == pytest.approx(3e-4 * (CARRIER + 3e6), rel=1e-5)
    assert "Spectrum and margin" in render_page(clean)
    spur = report(1e-3 * tone(-11e6, 500e-6))
    assert (spur.attrs["verdict"], spur["worst_margin"]) == ("fail", pytest.approx(-20, abs=0.3))
    assert report(0.01 + 0.01 * tone(-3e6, 500e-6)).attrs["verdict"] == "inconclusive"
    assert "another station's" in report(3 * tone(-11e6, 500e-6), carrier=f"{CARRIER + 3e6} Hz").attrs["summary"]
    with pytest.raises(InputError, match="nothing at the stated carrier"):
        report(0, carrier=f"{CARRIER - 9e6} Hz")


def test_an_fmcw_capture(tmp_path):
    time = np.arange(100_000) / 50e6
    frequency = 2e6 * (2 * np.abs(time / 1e-3 % 1 - 0.5) - 0.5)
    samples = np.exp(2j * np.pi * np.cumsum(frequency) / 50e6) + noise(time.size, -80)
    for stated in ({}, {"chirp_bandwidth": "2 MHz"}):
        report = captured(tmp_path, samples, pulse={"waveform": "fmcw"} | stated)
        assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
        assert report["mask_bandwidth"].item() == pytest.approx(3e-4 * CARRIER + 2e6, rel=0.02)
    assert captured(tmp_path, samples, pulse={"waveform": "cw"}).attrs["verdict"] == "fail"


def test_a_cw_trace(tmp_path):
    offset = np.linspace(-6e6, 6e6, 601)
    for spur, verdict in ((-90, "pass"), (-60, "fail")):
        level = np.select([offset == 0, offset == 5e6], [0, spur], -110)
        spectrum = {"file": write_trace(tmp_path / "a.csv", offset, level), "rbw": "30 kHz", "detector": "peak"}
        assert emission(tmp_path, spectrum=spectrum, pulse={"waveform": "cw"}, masks=RSEC_D).attrs["verdict"] == verdict


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pulse": [PULSE, {"width": "2"}]}, r"`pulse\[2\].width`"),
        ({"pulse": PULSE | {"widht": "2 us"}}, "unknown key `pulse.widht`"),
        ({"pulse": [PULSE, {"rise": "1 us"}]}, "needs its `width`"),
        ({"pulse": []}, "`pulse`"),
        ({"pulse": {"waveform": "cw", "width": "1 us"}}, "takes no `width`"),
        ({"pulse": {"waveform": "cw"}}, "no report of theory"),
        ({"pulse": {"waveform": "fmcw"}, "spectrum": {"file": "a.csv"}}, "needs `chirp_bandwidth`"),
        (
            {"spectrum": {"file": "a.csv"}, "masks": {"type": "rsec"}},
            "`edition`.*`width`, `rise` and `fall`.*`criterion`",
        ),
        ({"pulse": {"carrier": "9 GHz"}, "masks": RSEC_D | {"criterion": "A"}}, "`width`, `rise` and `fall`.*`floor`"),
    ],
)
def test_a_bad_pulse_is_one_clear_error(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        emission(tmp_path, **keys)


def test_each_pulse_has_its_row(tmp_path):
    time, intervals = np.arange(40000) / RATE, np.tile([50e-6, 64e-6, 186e-6], 3)[:7]
    starts, steps = 5e-6 + np.append(0, np.cumsum(intervals)), np.arange(8)
    widths, levels, phases = 20e-6 + 0.1e-6 * steps, -0.5 * steps, np.radians(3 * steps**2)
    samples = noise(time.size, -80)
    for start, width, level, phase, step in zip(starts, widths, levels, phases, steps, strict=True):
        ring = 1 + 0.01 * step * np.exp(-(((time - start - 1.5e-6) / 0.3e-6) ** 2))
        droop = 10 ** ((level - 0.2 * step * ((time - start) / width - 0.5).clip(-1, 1)) / 20)
        samples += pulse(time - start, width, 0.4e-6, 0.6e-6, 0, 100 * step) * ring * droop * np.exp(1j * phase)
    report = captured(tmp_path, samples, picked={"full_scale": "20 dBm", "attenuation": "30 dB"})
    expected = {
        "time": (starts + 0.25e-6, 5e-9),
        "interval": (np.append(np.nan, intervals), 5e-9),
        "width": (widths, 1e-8),
        "rise": (0.4e-6, 1e-8),
        "fall": (0.6e-6, 1e-8),
        "overshoot": (steps, 0.1),
        # The overshoot's area tilts the fitted line by 6 A (1 - 2 t / T) / T nepers.
        "droop": (steps * (0.2 + 8.686 * 6 * 0.01 * 0.3 * np.sqrt(np.pi) * 0.89 / 20), 0.02),
        "power": (50 + levels, 0.05),
        "frequency": (CARRIER + 100 * steps, 5),
        "phase_step": (np.append(np.nan, np.degrees(np.diff(phases))), 0.1),
    }
    for name, (values, tolerance) in expected.items():
        np.testing.assert_allclose(report[f"train_{name}"], values, rtol=0, atol=tolerance, err_msg=name)
    assert report["repetition_rate"] == pytest.approx(1e4, rel=1e-4)
    np.testing.assert_allclose(report["stagger_interval"], intervals[:3], rtol=1e-4)
    page = render_page(report)
    assert all(text in page for text in ("From pulse to pulse", "Staggered PRIs"))
    statistics = {row[0]: row[1:] for row in next(one for one in tables(report) if "Statistics" in one.title).rows}
    power = [48.25, 0.5 * np.sqrt(6), 46.5, 50]
    assert list(map(float, statistics["Power (dBm)"])) == pytest.approx(power, abs=0.05)


@pytest.mark.parametrize(
    ("intervals", "mean"),
    [
        ([1, 1, 2, 1, 1, 2, 1], 4 / 3),
        ([1, 1.2, 3.8], 2),
        ([1, 1, 1, 2, 1, 1, 3, 1], 1),
        ([1, 1.1, 0.9, 1.3, 500, 0.7], 1),
        ([1, 2, np.nan, 2, 1, 2, 1], 1.5),
    ],
    ids=["stagger", "one cycle", "missed pulses", "jitter and a pause", "a gap"],
)
def test_the_prf(intervals, mean):
    assert repetition_rate(np.array(intervals, float), 1e-3) == pytest.approx(1 / mean)


def test_the_compressed_pulse(tmp_path):
    chirp = captured(tmp_path, train(sweep=-30e6, rise=1e-7, fall=1e-7, offset=3e6))
    # Those of sinc(B t), whose main lobe holds 90.28 % of the energy.
    assert chirp["compressed_width"] == pytest.approx(0.886 / 30e6, rel=0.01)
    assert (chirp["peak_sidelobe_level"], chirp["integrated_sidelobe_level"]) == pytest.approx(
        (-13.26, -9.68), abs=0.05
    )
    assert "Compressed pulse" in render_page(chirp)
    code = np.pad(np.repeat([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1], 50), 400) * tone(2e6, 29e-6)
    barker = captured(tmp_path, code + noise(code.size, -60), pulse={"chips": 13})
    assert barker["compressed_width"] == pytest.approx((2 - np.sqrt(2)) * 1e-6, rel=0.01)
    levels = barker["peak_sidelobe_level"], barker["integrated_sidelobe_level"]
    assert levels == pytest.approx((-22.28, 10 * np.log10(12 / 169)), abs=0.05)
    assert np.isnan(captured(tmp_path, train(sweep=0, level=-30))["peak_sidelobe_level"])


def flat_limit(folder, level, unit="dBm", **keys):
    ends = CARRIER + np.array([-15e6, 15e6])
    return {
        "type": "table",
        "file": write_columns(folder / "m.csv", f"frequency (Hz),limit ({unit})", ends, [level] * 2),
    } | keys


CHIRP_RATE = 10e6 / 56.25e-6


@pytest.mark.parametrize(
    ("rbw", "detector", "reads"),
    [
        (8e6, "peak", 10),
        (200e3, "peak", 10 - 5 * np.log10(1 + (2 * np.log(2) * CHIRP_RATE / (np.pi * 200e3**2)) ** 2)),
        # Each pulse spends the filter's noise bandwidth over the chirp rate in it.
        (1e6, "rms", 10 + 10 * np.log10(1.0645e6 / CHIRP_RATE * 1e4)),
    ],
)
def test_a_capture_in_volts_is_read_as_the_limits_analyser_would(tmp_path, rbw, detector, reads):
    samples = train(STARTS, 300e-6, sweep=10e6)  # 1 V at its peak is 10 dBm
    for limit, verdict in ((reads + 1, "pass"), (reads - 1, "fail")):
        mask = flat_limit(tmp_path, limit, rbw=f"{rbw} Hz", detector=detector)
        report = captured(tmp_path, 1e3 * samples, picked={"voltage_unit": "mV"}, masks=mask)
        assert (report.attrs["verdict"], warnings_of(report.attrs)) == (verdict, [])
        assert report["margin"].interp(frequency=CARRIER).item() == pytest.approx(limit - reads, abs=0.15)
    assert report["pulse_peak_power"] == pytest.approx(10, abs=0.01)


def test_full_scale_and_the_path_give_an_eirp(tmp_path):
    (16383.5 * train(sweep=0)).view(float).round().astype("<i2").tofile(tmp_path / "a.dat")
    iq = {"file": "a.dat", "sample_format": "ci16_le", "sample_rate": f"{RATE} Hz", "center_frequency": f"{CARRIER} Hz"}
    keys = {"antenna": {"gain": "6 dBi"}, "distance": "10 m", "masks": flat_limit(tmp_path, 60, rbw="3 MHz")}
    report = emission(tmp_path, iq=iq | {"full_scale": "-10 dBm", "attenuation": "20 dB"}, **keys)
    friis = -10 - 6.02 + 20 - 6 + 20 * np.log10(4 * np.pi * 10 * CARRIER / 299_792_458)
    assert report["worst_margin"].item() == pytest.approx(60 - friis, abs=0.05)
    assert "peak_eirp" in report


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"rbw": "50 MHz", "detector": "peak"}, "too narrow for an RBW of 50 MHz"),
        ({"rbw": "1 MHz", "detector": "rms"}, "needs two pulses"),
    ],
)
def test_what_a_capture_cannot_read_does_not_pass(tmp_path, keys, reason):
    report = captured(tmp_path, train(), picked={"voltage_unit": "V"}, masks=flat_limit(tmp_path, 12, **keys))
    assert report.attrs["verdict"] == "inconclusive"
    assert reason in report.attrs["summary"]


def test_a_leak_does_not_break_an_absolute_limit(tmp_path):
    frequency = CARRIER + np.array([-15e6, 4e6])
    mask = {
        "type": "table",
        "file": write_columns(tmp_path / "m.csv", "frequency (Hz),limit (dBm)", frequency, [-40, -40]),
    }
    report = captured(tmp_path, train(offset=12e6) + 0.01, picked={"voltage_unit": "V"}, masks=mask)
    assert (report.attrs["verdict"], report["worst_margin"]) == ("inconclusive", pytest.approx(-10, abs=0.3))
    assert "leak" in report.attrs["summary"]


@pytest.mark.parametrize("name", ["a.mat", "a.h5"])
def test_sample_rate_applies_to_matlab_and_hdf5(tmp_path, name):
    if name.endswith("mat"):
        scipy.io.savemat(tmp_path / name, {"samples": train()})
    else:
        with h5py.File(tmp_path / name, "w") as file:
            file["samples"] = train()
    report = emission(tmp_path, iq={"file": name, "sample_rate": "25 MS/s", "center_frequency": "3 GHz"})
    assert report["pulse_width"] == pytest.approx(110e-6, rel=1e-3)


def test_a_coherent_radar_has_no_phase_step_against_its_carrier(tmp_path):
    samples = train([5e-6, 72.13e-6, 151.7e-6], 220e-6, sweep=9e6) * tone(1.234e6, 220e-6)
    report = captured(tmp_path, samples, pulse={"carrier": f"{CARRIER + 1.234e6} Hz"})
    np.testing.assert_allclose(report["train_phase_step"][1:], 0, atol=0.5)


def test_plain_pulses_close_together_are_neither_sidebands_nor_stations(tmp_path):
    shape = {"width": 0.4e-6, "rise": 0.06e-6, "fall": 0.06e-6, "sweep": 0}
    for period in (0.7e-6, 4.3e-6):
        signs = [(-1) ** n * train([1e-6 + period * n], 60e-6, -np.inf, **shape) for n in range(13)]
        report = captured(tmp_path, sum(signs) + noise(3000, -45))
        assert (report["pulse_count"], report["pulse_width"]) == (13, pytest.approx(0.4e-6, rel=0.005))
