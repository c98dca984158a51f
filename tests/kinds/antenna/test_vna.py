"""Two antennas measured by a network analyser."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.reports import render_page, warnings_of
from support import (
    SHARED,
    Analyser,
    C,
    Range,
    echoes,
    gain_of,
    ira,
    needs_shared,
    rms,
    skin,
    transfer_function,
    write_manifest,
)

ANALYSER = Analyser()
ECHO = echoes((0.3, 3e-9))


def gain_error(report, antenna=ira, capture=0):
    """The valid frequencies, and the gain's error at them."""
    frequency, valid = report["frequency"].values, report["valid"].values[capture]
    truth = gain_of(frequency, antenna(frequency, report["angle"].values[capture]))
    return frequency[valid], (report["realized_gain"].values[capture] - truth)[valid]


def write_parts(folder, name, values, frequency=ANALYSER.frequency, headings=("S21 (dB)", "S21 (deg)"), wrap=True):
    phase = np.angle(values) if wrap else np.unwrap(np.angle(values))
    parts = 20 * np.log10(abs(values)), phase if "rad" in headings[1] else np.degrees(phase)
    for part, column, heading in zip(("mag", "phase"), parts, headings, strict=True):
        rows = np.transpose([frequency, column])
        np.savetxt(folder / f"{name}_{part}.csv", rows, delimiter=",", header=f"frequency (Hz),{heading}", comments="")


def test_ungated_the_gain_is_friis_formula_at_every_measured_frequency(tmp_path):
    analyser = ANALYSER.but(path=ECHO)
    report = analyse(analyser.write(tmp_path, gate="none"))
    np.testing.assert_allclose(report["frequency"], analyser.frequency)
    friis = 10 * np.log10(abs(analyser.transmission()) * 4 * np.pi * 3 * analyser.frequency / C)
    np.testing.assert_allclose(report["realized_gain"][0], friis, atol=1e-6)
    assert report["valid"].all()


@pytest.mark.parametrize(
    "analyser",
    [
        ANALYSER.but(path=ECHO),
        ANALYSER.but(path=ECHO, noise=0, late=37e-9),
        ANALYSER.but(path=echoes((0.5, 4e-9), (0.3, 9e-9), (0.1, -10e-9))),
        ANALYSER.but(path=echoes((1.2, 5e-9))),
        ANALYSER.but(path=ECHO, frequency=np.linspace(1e9, 10e9, 101)),
        ANALYSER.but(path=ECHO, frequency=np.linspace(8e9, 12e9, 401)),
        ANALYSER.but(path=ECHO, frequency=np.linspace(0, 20e9, 10001)),
    ],
    ids=["echo", "exact and late", "room and leakage", "strong echo", "coarse", "X band", "fine from DC"],
)
def test_a_gate_drops_echoes_and_no_band_edge_is_wrong_unmarked(tmp_path, analyser):
    report = analyse(analyser.write(tmp_path))
    frequency, error = gain_error(report)
    assert np.abs(error).max() < 0.06
    assert frequency.size > 0.9 * analyser.frequency.size
    assert [warning for warning in warnings_of(report.attrs) if "far field" not in warning] == []


@pytest.mark.parametrize("stop", [0.3, 0.6, 1.0])
def test_a_short_gate_by_hand_marks_what_it_spoils(tmp_path, stop):
    gate = {"start": "-1.5 ns", "stop": f"{stop} ns", "relative_to": "peak"}
    analyser = ANALYSER.but(path=echoes((0.5, 2.5e-9)), frequency=np.linspace(2e9, 8e9, 401))
    frequency, error = gain_error(analyse(analyser.write(tmp_path, gate=gate)))
    assert np.abs(error).max() < 0.15
    assert frequency[0] < 4e9 < 6e9 < frequency[-1]


def test_a_band_edge_is_valid_if_it_can_be_predicted_and_not_in_a_room_of_many_echoes(tmp_path):
    analyser = ANALYSER.but(frequency=np.linspace(1e9, 10e9, 901))
    assert analyse(analyser.write(tmp_path))["valid"].all()
    room = echoes(*((0.1 * (-1) ** number, (3 + 1.37 * number) * 1e-9) for number in range(30)))
    report = analyse(analyser.but(path=room).write(tmp_path))
    assert not report["valid"][0, 0]
    assert np.abs(gain_error(report)[1]).max() < 0.1


@pytest.mark.parametrize(
    ("analyser", "warning"),
    [
        (ANALYSER.but(path=ECHO, frequency=np.linspace(3e9, 4e9, 201)), "too narrow to gate out an echo"),
        (ANALYSER.but(path=echoes((0.3, 0.5e-9))), "too close for a gate to part them"),
    ],
)
def test_an_echo_that_stays_in_the_gate_is_a_warning(tmp_path, analyser, warning):
    assert any(warning in one for one in warnings_of(analyse(analyser.write(tmp_path)).attrs))


def test_an_oscilloscope_and_an_analyser_agree(tmp_path):
    cables = [{"length": "1 m", "inner_radius": "0.1 mm", "conductivity": "6.1e7 S/m"}]

    def path(frequency):
        return ECHO(frequency) * skin(1.3045e-12)(frequency)

    scope = analyse(Range(path=path, signal_to_noise=70).write(tmp_path / "scope", (0, 5), cables=cables))
    analyser = ANALYSER.but(path=path, frequency=np.linspace(53e6, 25e9, 1601))
    swept = analyse(analyser.write(tmp_path / "swept", (0, 5), cables=cables))
    band = swept.sel(frequency=slice(1e9, 10e9))
    assert band["valid"].all()
    there = scope[["realized_gain", "transfer_function_real", "transfer_function_imaginary"]].interp_like(band)
    np.testing.assert_allclose(band["realized_gain"], there["realized_gain"], atol=0.1)
    np.testing.assert_allclose(transfer_function(band), transfer_function(there), atol=0.003)
    prepulse = slice(-0.5e-9, -0.2e-9)
    levels = [report["impulse_response"][0].sel(time=prepulse).mean().item() for report in (scope, swept)]
    assert levels[0] == pytest.approx(levels[1], rel=0.05)


@pytest.mark.parametrize(
    ("frequency", "reason"),
    [
        (np.geomspace(0.5e9, 12e9, 801), "evenly spaced"),
        (np.linspace(4e9, 5e9, 11), "32 or more"),
        (np.linspace(1e9, 32e9, 32), "which the gate would fill"),
    ],
)
def test_a_sweep_that_cannot_be_gated_says_so(tmp_path, frequency, reason):
    analyser = ANALYSER.but(frequency=frequency)
    report = analyse(analyser.write(tmp_path))
    assert any(reason in warning for warning in warnings_of(report.attrs))
    assert np.abs(gain_error(report)[1]).max() < 0.02
    with pytest.raises(InputError, match=reason):
        analyse(analyser.write(tmp_path, gate={"start": "-2 ns", "stop": "1 ns", "relative_to": "peak"}))


def test_a_step_too_coarse_for_the_range_is_a_warning(tmp_path):
    report = analyse(ANALYSER.but(distance=30).write(tmp_path))
    assert "a later echo may fold into the gate" in warnings_of(report.attrs)[0]


def test_an_uneven_sweep_keeps_its_phase(tmp_path):
    frequency = np.geomspace(0.1e9, 30e9, 1601)
    report = analyse(ANALYSER.but(frequency=frequency, late=2e-9).write(tmp_path, gate="none"))
    band = (frequency > 1e9) & (frequency < 10e9)
    assert rms(transfer_function(report)[0][band] - ira(frequency[band])) < 0.002


@pytest.mark.parametrize(
    ("headings", "wrap", "notes"),
    [(("S21 (dB)", "S21 (deg)"), False, 0), (("S21 (dB)", "phase (rad)"), True, 0), (("S21", "S21"), True, 2)],
)
def test_magnitude_and_phase_files_give_what_touchstone_does(tmp_path, headings, wrap, notes):
    whole = analyse(ANALYSER.write(tmp_path, (-5, 0)))
    for angle in (-5, 0):
        write_parts(tmp_path, angle, ANALYSER.transmission(angle) / 10, headings=headings, wrap=wrap)
    received = {"magnitude": "{angle}_mag.csv", "phase": "{angle}_phase.csv", "attenuation": "20 dB"}
    parts = analyse(ANALYSER.write(tmp_path, received=received))
    np.testing.assert_allclose(transfer_function(parts), transfer_function(whole), atol=1e-5)
    assert sum("has no unit" in warning for warning in warnings_of(parts.attrs)) == notes


def test_repeats_are_averaged_and_a_stray_one_is_refused(tmp_path):
    noisy = ANALYSER.but(noise=3e-4)
    single = analyse(noisy.write(tmp_path, (0, 20)))
    for seed in range(9):
        noisy.but(seed=seed).write_sweep(tmp_path / f"shot_{seed}.s2p")
    report = analyse(noisy.write(tmp_path, received={"files": "shot_*.s2p"}))
    assert (single["transmission_noise"][0] - report["transmission_noise"][0]).mean() == pytest.approx(9.5, abs=1)
    with pytest.raises(InputError, match=r"e_20\.s2p: it is listed as a repeat"):
        analyse(noisy.write(tmp_path, received={"files": "e_*.s2p"}))


def test_mismatch_is_corrected_from_the_sweep_or_from_its_own_files(tmp_path):
    def loss(report):
        return (report["gain"] - report["realized_gain"]).sel(frequency=slice(1e9, 5e9)).values

    first, second = -10 * np.log10(1 - 0.5**2), -10 * np.log10(1 - 0.3**2)
    analyser = ANALYSER.but(reflections=(0.5j, 0.3))
    report = analyse(analyser.write(tmp_path, (0, 5)))
    np.testing.assert_allclose(loss(report), (first + second) / 2)
    assert "Gain without mismatch" in render_page(report)
    np.testing.assert_allclose(loss(analyse(ANALYSER.but(reflections=(0.5, 0)).write(tmp_path))), first)

    frequency = np.linspace(0.2e9, 6e9, 300)
    np.savetxt(tmp_path / "known.csv", np.transpose([frequency, gain_of(frequency, ira(frequency))]), delimiter=",")
    known = {"method": "reference", "reference_gain": {"file": "known.csv", "frequency_unit": "Hz"}}
    against = analyse(analyser.write(tmp_path, **known))
    np.testing.assert_allclose(loss(against), second)
    valid, error = gain_error(against)
    assert valid[-1] <= 6e9
    assert np.abs(error).max() < 0.05
    np.testing.assert_allclose(loss(analyse(analyser.write(tmp_path, port=1, **known))), first)

    # Seen through cables the reflection is not the antenna's.
    assert "gain" not in analyse(analyser.write(tmp_path, cables={"length": "1 m", "loss": {"1 GHz": "1 dB/m"}}))
    write_parts(tmp_path, "s11", np.where(frequency < 0.5e9, 0.99, 0.5), frequency, ("S11 (dB)", "S11 (deg)"))
    report = analyse(Range().write(tmp_path, reflection={"magnitude": "s11_mag.csv"}))
    np.testing.assert_allclose(loss(report), first)
    assert report["gain"].sel(frequency=slice(6.01e9, None)).isnull().all()
    assert report["gain"].sel(frequency=slice(None, 0.45e9)).isnull().all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"received": {"magnitude": "a_phase.csv", "phase": "a_mag.csv"}}, "no magnitude of a ratio"),
        ({"received": {"magnitude": "a_mag.csv", "phase": "a_mag.csv"}}, "which is no phase"),
        ({"received": {"magnitude": "a_mag.csv", "phase": "b_phase.csv"}}, "are not the 801 frequencies"),
        ({"received": {"phase": "a_phase.csv"}}, "`phase` needs its `magnitude`"),
        ({"received": {"magnitude": "*_mag.csv", "phase": "a_phase.csv"}}, "do not pair up"),
        ({"received": {"file": "a_mag.csv"}}, "only one part of S21"),
        ({"received": {"file": "e_0.s2p", "channel": "S11"}}, "S11 is a reflection"),
        ({"received": {"file": "e_0.s2p", "attenuation": "60 dB"}}, "which two antennas cannot give"),
        ({"received": {"file": "e_0.csv"}}, "need the pulser's as `source`"),
        ({"source": {"file": "source.csv"}}, "network parameters, not a waveform"),
        ({"reflection": {"magnitude": "a_mag.csv"}}, "S21 is a transmission"),
        ({"port": 1}, "`port` is only used"),
    ],
)
def test_what_is_no_transmission_is_refused(tmp_path, keys, message):
    Range().write(tmp_path)
    write_parts(tmp_path, "a", ANALYSER.transmission())
    write_parts(tmp_path, "b", ANALYSER.transmission(), 2 * ANALYSER.frequency)
    with pytest.raises(InputError, match=message):
        analyse(ANALYSER.write(tmp_path, **keys))


@needs_shared
@pytest.mark.parametrize(("gate", "tolerance"), [("none", 0.01), ("auto", 0.15)])
def test_the_real_pair(tmp_path, gate, tolerance):
    stem = SHARED / "vna-pair" / "HPOL_2.7PF-100NH"
    manifest = {
        "kind": "antenna",
        "name": "pair",
        "method": "identical",
        "distance": "6.7818 m",
        "received": [{"magnitude": f"{stem}_S21_LOGMAG.csv", "phase": f"{stem}_S21_PHASE.csv"}],
        "reflection": [{"magnitude": f"{stem}_{name}_LOGMAG.csv"} for name in ("S11-ALICE", "S22-BOB")],
        "gate": gate,
    }
    report = analyse(write_manifest(tmp_path, manifest))
    band = report.sel(frequency=slice(400e6, 700e6))
    assert band["realized_gain"].median() == pytest.approx(1.84, abs=tolerance)
    assert band["valid"].mean() > 0.95
    assert (band["gain"] > band["realized_gain"]).all()
    assert warnings_of(report.attrs) == []
