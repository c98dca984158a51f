"""The numbers of an antenna report, against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

from chirpproc.analyses import analyse
from chirpproc.reports import warnings_of
from support import (
    HEIGHT,
    ROUND_TRIP,
    C,
    Range,
    Sampling,
    gain_of,
    ira,
    rms,
    skin,
    transfer_function,
    write_waveform,
)

RANGE = Range(signal_to_noise=70)


def assert_response(report, antenna=ira, capture=0, band=(1e9, 10e9), tolerance=0.02):
    """The complex h_N is valid and right over the band: 0.02 is 0.17 dB or 1.1 degrees, of the largest value."""
    frequency = report["frequency"].values
    inside = (frequency >= band[0]) & (frequency <= band[1])
    truth = antenna(frequency[inside], report["angle"].values[capture])
    assert report["valid"].values[capture][inside][np.abs(truth) > 0.2 * np.abs(truth).max()].all()
    assert np.abs(transfer_function(report)[capture][inside] - truth).max() < tolerance * np.abs(truth).max()


@pytest.mark.parametrize(
    "setup",
    [
        RANGE,
        RANGE.but(step=False),
        RANGE.but(signal_to_noise=300),
        RANGE.but(signal_to_noise=300, step=False),
        RANGE.but(pulser=lambda frequency: -1 + 0 * frequency),
        RANGE.but(step=False, pulser=lambda frequency: 1 / (1 + 2j * np.pi * frequency * 1e-9)),
        RANGE.but(sampling=Sampling(11.3e-9, 5e-12, 1201), source_sampling=Sampling(-0.7e-9, 3e-12, 1777)),
        RANGE.but(sampling=Sampling(9e-9, 2e-12, 5001), source_sampling=Sampling(0.5e-9, 10e-12, 301)),
        RANGE.but(sampling=Sampling(-50e-9, 5e-12, 30001)),
    ],
    ids=["step", "impulse", "exact step", "exact impulse", "falling", "decaying", "odd", "coarse source", "long"],
)
def test_two_identical_antennas(tmp_path, setup):
    report = analyse(setup.write(tmp_path, (10, 0, 5)))
    assert list(report["angle"].values) == [10, 0, 5]
    for capture in range(3):
        assert_response(report, capture=capture)
    assert [warning for warning in warnings_of(report.attrs) if "far field" not in warning] == []


def test_gain_antenna_factor_group_delay_and_pulse_shape(tmp_path):
    report = analyse(RANGE.write(tmp_path)).isel(capture=0)
    band = report.sel(frequency=slice(1e9, 10e9))
    frequency = band["frequency"].values
    gain = gain_of(frequency, ira(frequency))
    np.testing.assert_allclose(band["realized_gain"], gain, atol=0.05)
    np.testing.assert_allclose(band["antenna_factor"], 20 * np.log10(frequency / 1e6) - gain - 29.774, atol=0.05)
    delay = -np.angle(ira(frequency + 1e3) / ira(frequency - 1e3)) / (4e3 * np.pi)
    np.testing.assert_allclose(band["group_delay"], delay, atol=5e-12)

    pulse = report["impulse_response"]
    assert pulse.idxmax() == 0
    assert report["peak"] == pulse.max()
    assert pulse.sel(time=slice(-0.9 * ROUND_TRIP, -0.3 * ROUND_TRIP)).mean() == pytest.approx(
        -HEIGHT / ROUND_TRIP, rel=0.05
    )
    assert abs(pulse.sel(time=slice(-2 * ROUND_TRIP, -1.1 * ROUND_TRIP)).mean()) < 0.02 * HEIGHT / ROUND_TRIP


def test_the_peak_and_width_of_a_gaussian_antenna(tmp_path):
    def antenna(frequency, angle=0):
        return 0.05 * np.exp(-np.pi * (frequency * 150e-12) ** 2)

    report = analyse(RANGE.but(antenna=antenna, signal_to_noise=100).write(tmp_path)).isel(capture=0)
    assert report["peak"] == pytest.approx(0.05 / 150e-12, rel=0.01)
    assert report["width"] == pytest.approx(0.9394 * 150e-12, rel=0.01, abs=0)
    assert report["ringing"] == pytest.approx(0.8561 * 150e-12, rel=0.02, abs=0)


def test_offsets_and_pads_are_taken_out(tmp_path):
    received = [{"file": "e_0.csv", "attenuation": "6 dB"}]
    path = RANGE.write(tmp_path, source={"file": "source.csv", "attenuation": "20 dB"}, received=received)
    time, values = RANGE.source()
    write_waveform(tmp_path / "source.csv", time, values / 10 - 0.7)
    time, values = RANGE.received()
    write_waveform(tmp_path / "e_0.csv", time, values / 1.9953 + 0.3)
    assert_response(analyse(path))


@pytest.mark.parametrize("step", [True, False])
@pytest.mark.parametrize("name", ["nahman", "riad", "riad-omega4", "butterworth"])
def test_every_filter_chooses_its_strength_near_the_bottom_of_its_curve(tmp_path, name, step):
    report = analyse(RANGE.but(step=step).write(tmp_path, deconvolution={"filter": name}))
    assert_response(report)
    assert report["strength_error"].sel(strength=report["filter_strength"]) < 1.03 * report["strength_error"].min()
    assert rms(report["impulse_response"].sel(time=slice(0.2e-9, None))) < 0.02 * report["peak"]


def test_a_heavy_filter_narrows_the_valid_band_and_lowers_no_gain_in_it(tmp_path):
    report = analyse(RANGE.write(tmp_path, deconvolution={"filter": "butterworth", "cutoff": "5 GHz", "order": 2}))
    assert np.interp(5e9, report["frequency"], report["filter_gain"]) == pytest.approx(-6.02, abs=0.01)
    assert not report["valid"].sel(frequency=slice(4.1e9, None)).any()
    band = report.isel(capture=0).sel(frequency=slice(1e9, 3.9e9))
    assert band["valid"].all()
    np.testing.assert_allclose(
        band["realized_gain"], gain_of(band["frequency"].values, ira(band["frequency"].values)), atol=0.02
    )


@pytest.mark.parametrize("form", ["geometry", "datasheet", "touchstone"])
def test_a_cable_is_corrected_in_magnitude_and_phase(tmp_path, form):
    beta = 9 * 1.3045e-12
    frequency = np.linspace(1e7, 2e9, 400)
    measured = skin(beta)(frequency) * np.exp(-2j * np.pi * frequency * 15e-9)
    rows = [f"{f} 0 0 {s.real} {s.imag} {s.real} {s.imag} 0 0\n" for f, s in zip(frequency, measured, strict=True)]
    (tmp_path / "cable.s2p").write_text("# Hz S RI R 50\n" + "".join(rows))
    per_metre = {f"{f} GHz": f"{-20 * np.log10(abs(skin(beta)(f * 1e9))) / 3} dB/m" for f in (1, 12)}
    cables = {
        "geometry": [
            {"length": length, "inner_radius": "0.1 mm", "conductivity": "6.1e7 S/m"} for length in ("1 m", "2 m")
        ],
        "datasheet": [{"length": "3 m", "loss": per_metre}],
        "touchstone": [{"file": "cable.s2p"}],
    }[form]
    report = analyse(RANGE.but(path=skin(beta)).write(tmp_path, cables=cables))
    assert_response(report)
    assert rms(report["impulse_response"].sel(time=slice(0.3e-9, None))) < 0.01 * report["peak"]
    assert any("known up to 2 GHz" in warning for warning in warnings_of(report.attrs)) == (form == "touchstone")


def up_to_delay_and_sign(report, antenna):
    """The rms misfit of h_N over the valid band, after the best delay and sign."""
    valid = report["valid"].values[0]
    frequency, ours = report["frequency"].values[valid], transfer_function(report)[0][valid]
    delayed = antenna(frequency) * np.exp(2j * np.pi * np.outer(np.arange(-2e-9, 2e-9, 0.5e-12), frequency))
    return min(np.sqrt(np.mean(np.abs(sign * delayed - ours) ** 2, axis=1)).min() for sign in (1, -1)) / rms(ours)


def notched(frequency, angle=0):
    return ira(frequency) * (1 - (frequency / 5e9) ** 2) / (1 - (frequency / 5e9) ** 2 + 0.3j * frequency / 5e9)


def dispersive(frequency, angle=0):
    x = frequency / 3e9
    return 0.05 * (0.4j * x / (1 - x**2 + 0.4j * x)) ** 2 * np.exp(-8j * x**2 / (1 + x**2 / 9))


def differentiating(frequency, angle=0):
    return 0.01 * (1j * frequency / 8e9) / (1 + 1j * frequency / 8e9) ** 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("step", [True, False])
@pytest.mark.parametrize("antenna", [notched, dispersive, differentiating])
def test_the_root_keeps_its_phase_through_nulls_and_dispersion(tmp_path, antenna, step, seed):
    setup = Range(antenna, step=step, signal_to_noise=55, seed=seed, sampling=Sampling(10e-9, count=4000))
    assert up_to_delay_and_sign(analyse(setup.write(tmp_path)), antenna) < 0.04


def test_an_antenna_upside_down_is_noticed(tmp_path):
    setup = RANGE.but(path=lambda frequency: -1 + 0 * frequency, signal_to_noise=58)
    report = analyse(setup.write(tmp_path, (0, 5)))
    assert any("inverted" in warning for warning in warnings_of(report.attrs))
    assert_response(report)
    assert_response(report, capture=1)
    confirmed = analyse(setup.write(tmp_path, polarity="inverted"))
    assert not any("inverted" in warning for warning in warnings_of(confirmed.attrs))
    assert_response(confirmed)


@pytest.mark.parametrize("phase", [True, False])
def test_against_a_reference(tmp_path, phase):
    def known(frequency):
        return 0.04 * (1j * frequency / 1e9) / (1 + 1j * frequency / 1e9) / (1 + 1j * frequency / 30e9)

    frequency = np.arange(0.5e9, 12.01e9, 0.02e9)
    columns = [frequency / 1e6, gain_of(frequency, known(frequency)), np.degrees(np.angle(known(frequency)))]
    header = "f,gain (dBi),phase (deg)" if phase else "f,gain (dBi)"
    np.savetxt(tmp_path / "known.csv", np.transpose(columns[: 2 + phase]), delimiter=",", header=header)
    reference = {"file": "known.csv", "frequency_unit": "MHz"}
    report = analyse(RANGE.but(fixed=known).write(tmp_path, (0, 5), method="reference", reference_gain=reference))
    band = report.sel(frequency=slice(1e9, 10e9))
    for capture, angle in enumerate((0, 5)):
        truth = gain_of(band["frequency"].values, ira(band["frequency"].values, angle))
        np.testing.assert_allclose(band["realized_gain"][capture], truth, atol=0.1)
    assert any("only the magnitude" in warning for warning in warnings_of(report.attrs)) != phase
    assert (up_to_delay_and_sign(report, ira) < 0.02) == phase
    for outside in (slice(None, 0.499e9), slice(12.01e9, None)):
        assert not report["valid"].sel(frequency=outside).any()
        assert report["realized_gain"].sel(frequency=outside).isnull().all()


def test_patterns_and_beamwidths(tmp_path):
    angles = (-12, -8, -4, -2, 0, 2, 4, 8, 12)
    report = analyse(RANGE.write(tmp_path, angles, received=[{"files": "e_{angle}.csv"}]))
    at = report.sel(frequency=6e9, method="nearest")
    frequency = at["frequency"].item()

    def pattern(angle):
        return 20 * np.log10(np.abs(ira(frequency, angle) / ira(frequency)))

    np.testing.assert_allclose(at["pattern"], pattern(np.array(angles)), atol=0.1)
    assert at["beamwidth"].item() == pytest.approx(2 * brentq(lambda angle: pattern(angle) + 3.0103, 1, 12), rel=0.01)

    frequency, shaping = report["frequency"].values, 10 ** (report["filter_gain"].values / 20)
    fine = np.arange(0, 12.1, 0.25)
    pulses = np.array([np.fft.irfft(np.r_[0, ira(frequency, angle) * shaping], 8 * frequency.size) for angle in fine])
    for name, size in [("peak", np.abs(pulses).max(axis=1)), ("energy", np.linalg.norm(pulses, axis=1))]:
        level = 20 * np.log10(size / size[0])
        np.testing.assert_allclose(report[f"{name}_pattern"], np.interp(np.abs(angles), fine, level), atol=0.25)
        assert report[f"{name}_beamwidth"].item() == pytest.approx(2 * np.interp(3.0103, -level, fine), rel=0.05)


def test_a_second_plane_borrows_boresight_and_a_cross_polar_capture_has_its_level(tmp_path):
    received = [
        {"file": "e_0.csv"},
        {"file": "e_10.csv", "plane": "H", "angle": "10 deg"},
        {"file": "cross.csv", "polarization": "cross"},
    ]
    path = RANGE.write(tmp_path, (0, 10), received=received)
    time, values = RANGE.received(draw=1)
    write_waveform(tmp_path / "cross.csv", time, -0.1 * values)
    report = analyse(path)
    assert list(report["cut_plane"].values) == ["H"]
    assert report["beamwidth_mirrored"].all()
    np.testing.assert_allclose(report["cross_polar_level"][2].sel(frequency=slice(1e9, 10e9)), -20, atol=0.1)
    np.testing.assert_allclose(report["peak_cross_polar_level"], [np.nan, np.nan, -20], atol=0.1)
    assert report["impulse_response"][2].sel(time=0) < 0


def test_repeats_are_aligned_and_averaged(tmp_path):
    setup = Range(signal_to_noise=50)
    single = analyse(setup.write(tmp_path))
    for number, jitter in enumerate(np.random.default_rng(0).normal(0, 40e-12, 9)):
        write_waveform(tmp_path / f"shot_{number}.csv", *setup.received(delay=jitter, draw=number))
        write_waveform(tmp_path / f"source_{number}.csv", *setup.but(seed=number + 1).source())
    received = [{"files": "shot_*.csv"}, {"file": "shot_0.csv"}]
    report = analyse(setup.write(tmp_path, source={"files": "source_*.csv"}, received=received))
    assert list(report["repeats"].values) == [9]
    assert_response(report, tolerance=0.03)
    noise = [one["received_noise"].sel(frequency=slice(1e9, 20e9)).mean() for one in (single, report)]
    assert noise[0] - noise[1] == pytest.approx(10 * np.log10(9), abs=1.2)


@pytest.mark.parametrize("step", [True, False])
def test_two_standard_uncertainties_cover_the_truth_where_valid(tmp_path, step):
    errors, uncertainties = [], []
    for seed in range(20):
        report = analyse(Range(step=step, signal_to_noise=45, seed=seed).write(tmp_path, (0, 10)))
        frequency, valid = report["frequency"].values, report["valid"].values
        truth = [gain_of(frequency, ira(frequency, angle)) for angle in (0, 10)]
        errors += list((report["realized_gain"].values - truth)[valid])
        uncertainties += list(report["realized_gain_uncertainty"].values[valid])
    assert 0.90 <= np.mean(np.abs(errors) < 2 * np.array(uncertainties)) <= 0.99
    assert np.mean(np.abs(errors) > 1) < 0.002


def test_the_far_field_warning(tmp_path):
    def warned(distance, **keys):
        report = analyse(Range(distance=distance, signal_to_noise=50).write(tmp_path, **keys))
        return "".join(warning for warning in warnings_of(report.attrs) if "far field" in warning)

    assert f"above {3 * C / (2 * 0.23**2) / 1e9:.4g} GHz" in warned(3, aperture="23 cm")
    assert "set `aperture`" in warned(0.8)
    assert not warned(20, aperture="23 cm")


@pytest.mark.parametrize("step", [True, False])
def test_an_antenna_with_a_long_tail_is_not_taken_for_inverted(tmp_path, step):
    def horn(frequency, angle=0):
        return 0.1 * (1j * frequency / 0.3e9) / (1 + 1j * frequency / 0.3e9) / (1 + 1j * frequency / 10e9)

    report = analyse(Range(horn, step=step, distance=30, sampling=Sampling(10e-9, count=4000)).write(tmp_path))
    assert warnings_of(report.attrs) == []
    assert up_to_delay_and_sign(report, horn) < 0.04
