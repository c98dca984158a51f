"""A measured antenna beside its model."""

import numpy as np
import pytest
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.kinds.antenna.analysis import process, read_measurement
from chirpproc.manifests import load_manifest, parse_manifest
from chirpproc.reports import warnings_of
from chirpproc.reports.pages import render_page
from support import (
    HEIGHT,
    ROUND_TRIP,
    SHARED,
    Analyser,
    Range,
    Sampling,
    echoes,
    gain_of,
    ira,
    lens,
    needs_shared,
    skin,
    write_waveform,
)

RANGE = Range(signal_to_noise=65, distance=10)
PLAIN = {"type": "reflector", "diameter": "23 cm", "f_over_d": 0.3778}
MODEL = PLAIN | {"tolerance": "1 dB", "band": ["1 GHz", "10 GHz"]}


def scaled(decibels):
    """Each antenna's gain is so much higher."""
    return RANGE.but(path=lambda frequency: 10 ** (decibels / 10) + 0 * frequency)


def test_the_right_model_passes_and_lies_over_the_measurement(tmp_path):
    report = analyse(RANGE.write(tmp_path, (-10, 0, 5, 10), model=MODEL))
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert 0.9 < report.attrs["least_margin"] < 1
    frequency = report["frequency"].values
    truth = [gain_of(frequency, ira(frequency, angle)) for angle in report["angle"].values]
    np.testing.assert_allclose(report["model_gain"], truth, atol=1e-3)
    assert (report["fidelity"] > 0.999).all()
    assert abs(report["impulse_response"] - report["model_impulse_response"]).max() < 0.02 * report["peak"].max()
    assert report["effective_height"] == pytest.approx(0.115 / np.sqrt(2), rel=2e-3)
    assert report["impulse_area"] == pytest.approx(HEIGHT, rel=2e-3)
    assert report["aperture_efficiency"][1].sel(frequency=slice(5e9, 10e9)).mean() == pytest.approx(0.30, abs=0.005)
    assert not report["exceeds_aperture_limit"].any()

    angle, chosen = np.ix_(report["model_angle"].values, report["pattern_frequency"].values)
    np.testing.assert_allclose(
        report["model_pattern"][0], 20 * np.log10(abs(ira(chosen, angle) / ira(chosen))), atol=1e-9
    )
    peaks = np.interp(report["angle"], report["model_angle"], report["model_peak_pattern"][0])
    np.testing.assert_allclose(report["peak_pattern"], peaks, atol=0.25)


@pytest.mark.parametrize(
    ("setup", "model", "keys", "verdict", "reason"),
    [
        (scaled(-0.8), {}, {}, "pass", "below the model"),
        (scaled(-1.3), {}, {}, "fail", "outside the tolerance of 1 dB"),
        (scaled(1.3), {"band": ["1 GHz", "90 GHz"]}, {}, "fail", "above the model"),
        (RANGE, {"band": ["1 GHz", "90 GHz"]}, {}, "inconclusive", "only part of the band"),
        (RANGE, {"band": ["1 MHz", "5 GHz"]}, {}, "inconclusive", "only part of the band"),
        (RANGE, {"band": ["200 GHz", "300 GHz"]}, {}, "inconclusive", "no valid gain from 200 GHz"),
        (Analyser(), {"band": ["1 GHz", "13 GHz"]}, {"gate": "none"}, "inconclusive", "only part of the band"),
        (Analyser(), {"band": ["0.3 GHz", "12 GHz"]}, {"gate": "none"}, "pass", "within 1 dB"),
        (scaled(-1.3), {}, {"uncertainty": {"attenuation": "0.6 dB"}}, "inconclusive", "less than its uncertainty"),
        (RANGE, {}, {"uncertainty": {"attenuation": "2 dB"}}, "inconclusive", "over the tolerance"),
        (scaled(-3), {"tolerance": None, "band": None}, {}, "none", "below the model"),
    ],
)
def test_the_verdict(tmp_path, setup, model, keys, verdict, reason):
    report = analyse(setup.write(tmp_path, model=MODEL | model, **keys))
    assert report.attrs["verdict"] == verdict
    assert reason in report.attrs["summary"]


def test_noise_alone_does_not_fail_an_antenna_however_many_frequencies_are_judged(tmp_path):
    analyser = Analyser(noise=1e-3, frequency=np.linspace(1e9, 10e9, 4001))
    report = analyse(analyser.write(tmp_path, gate="none", model=MODEL | {"tolerance": "0.1 dB"}))
    past = abs(report["gain_deviation"]) - 2 * report["realized_gain_uncertainty"] > 0.1
    assert (past & report["valid"]).any()
    assert report.attrs["verdict"] == "inconclusive"


def test_a_long_sweeps_page_is_small(tmp_path):
    report = analyse(Analyser(frequency=np.linspace(0.3e9, 12e9, 40001)).write(tmp_path, gate="none", model=MODEL))
    page = render_page(report)
    assert len(page.partition("<script")[0]) < 1e6  # the static plots; the viewer's library alone is 1.4 MB
    assert len(page.encode()) < 5e6


def test_a_gain_that_the_aperture_cannot_have_is_flagged(tmp_path):
    report = analyse(scaled(6).write(tmp_path, model=MODEL))
    assert any("exceeds the physical limit of a 0.23 m aperture" in warning for warning in warnings_of(report.attrs))
    assert report["exceeds_aperture_limit"].sel(frequency=slice(4e9, 10e9)).all()
    assert report["effective_height"] == pytest.approx(0.115 * np.sqrt(2), rel=0.01)
    assert not analyse(scaled(3).write(tmp_path, model=MODEL))["exceeds_aperture_limit"].any()


def test_fidelity_is_the_peak_of_the_normalised_correlation(tmp_path):
    def dispersed(frequency, angle=0):
        return ira(frequency) * np.exp(-2j * (frequency / 6e9) ** 2)

    report = analyse(Analyser(dispersed, noise=0).write(tmp_path, model=MODEL)).isel(capture=0)
    measured, model = report["impulse_response"].values, report["model_impulse_response"].values
    direct = np.abs(np.correlate(measured, model, "full")).max() / np.linalg.norm(measured) / np.linalg.norm(model)
    assert report["fidelity"] == pytest.approx(direct, abs=0.01)
    assert (report["fidelity"] < 0.9, report.attrs["verdict"]) == (True, "pass")


def test_what_the_model_does_not_describe_is_left_out(tmp_path):
    received = [{"file": "e_0.csv"}, {"file": "e_5.csv", "angle": "355 deg"}, {"file": "e_10.csv", "angle": "120 deg"}]
    received.append({"file": "e_20.csv", "polarization": "cross"})
    report = analyse(RANGE.write(tmp_path, (0, 5, 10, 20), received=received, model=MODEL))
    assert list(report["model_gain"].notnull().any("frequency")) == [True, True, False, False]
    assert abs(report["mean_deviation"][1]) < 0.02
    assert report.attrs["verdict"] == "pass"


LENS_RANGE = Range(lens, path=echoes((0.2, 7e-9)), signal_to_noise=70, sampling=Sampling(10e-9, count=6000))


@pytest.mark.parametrize(
    "setup",
    [LENS_RANGE, LENS_RANGE.but(step=False), Analyser(lens, path=echoes((0.2, 7e-9)))],
    ids=["step", "impulse", "analyser"],
)
def test_the_end_of_a_lenss_postpulse_is_not_gated_out_as_an_echo(tmp_path, setup):
    model = {"type": "lens", "diameter": "22.6 cm", "length": "27.94 cm", "permittivity": 2.31, "fit": "focal_length"}
    report = analyse(setup.write(tmp_path, model=MODEL | model | {"f_over_d": None, "tolerance": "0.1 dB"}))
    assert report.attrs["verdict"] == "pass"
    assert report["fitted_focal_length"] == pytest.approx(0.1876, rel=0.003)
    assert report["effective_height"] == pytest.approx(0.84721 * 0.113, rel=0.003)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("size", "focus"), [(0.9, 1.2), (1.1, 0.7)])
def test_the_fit_finds_focal_length_size_and_cable_loss(tmp_path, size, focus, seed):
    def antenna(frequency, angle=0):
        return size * ira(frequency, round_trip=focus * ROUND_TRIP)

    setup = RANGE.but(antenna=antenna, path=skin(1.3045e-12), signal_to_noise=55, seed=seed)
    report = analyse(setup.write(tmp_path, model=MODEL | {"fit": True}))
    loss = -20 * np.log10(abs(skin(1.3045e-12)(1e9)))
    truths = {"focal_length": focus * 0.3778 * 0.23, "diameter": size * 0.23, "cable_loss": loss}
    for name, truth in truths.items():
        value, uncertainty = report[f"fitted_{name}"], report[f"fitted_{name}_uncertainty"]
        assert abs(value - truth) < 4 * uncertainty < 0.08 * truth
    assert report["fit_residual"] < 0.06
    assert report.attrs["verdict"] == "fail"


def test_a_fit_of_one_parameter_and_fits_that_cannot_work(tmp_path):
    report = analyse(scaled(-2).write(tmp_path, model=MODEL | {"fit": "size"}))
    assert report["fitted_diameter"] == pytest.approx(0.23 * 10 ** (-2 / 20), rel=2e-3)
    assert "fitted_focal_length" not in report
    narrow = analyse(RANGE.write(tmp_path, model=MODEL | {"fit": True, "band": ["5 GHz", "5.2 GHz"]}))
    assert "is not fitted" in warnings_of(narrow.attrs)[0]
    peaked = RANGE.but(
        antenna=lambda frequency, angle=0: ira(frequency) / (1 - (frequency / 5e9) ** 2 + 1e-10j * frequency)
    )
    report = analyse(peaked.write(tmp_path, model=MODEL | {"fit": True}))
    assert any("does not describe this antenna" in warning for warning in warnings_of(report.attrs))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (PLAIN | {"tolerance": "1 dB"}, "needs the `band`"),
        (MODEL | {"band": ["10 GHz", "1 GHz"]}, "lower frequency first"),
        (MODEL | {"band": "1 GHz"}, "the lowest and the highest"),
        (MODEL | {"f_over_d": -1}, "greater than 0"),
        (MODEL | {"arms": 3}, "2 or 4 arms"),
        (MODEL | {"permittivity": 2}, "a reflector model takes no `permittivity`"),
        (MODEL | {"fit": ["colour"]}, "'focal_length', 'size' or 'cable_loss'"),
        ({"type": "lens", "diameter": "20 cm"}, "a lens model also needs `length` and `permittivity`"),
        ({"type": "lens", "diameter": "40 cm", "length": "28 cm", "permittivity": 2.31}, "make it longer or narrower"),
    ],
)
def test_an_unphysical_model_is_refused(tmp_path, model, message):
    with pytest.raises(InputError, match=r"measurement\.yaml: `model.*" + message):
        load_manifest(Analyser().write(tmp_path, (), received={"file": "a.s2p"}, model=model))


def test_files_read_once_are_processed_with_other_settings(tmp_path):
    keys = {"model": MODEL | {"fit": "size", "arms": 2}, "uncertainty": {"cable": "0.1 dB", "distance": "1 cm"}}
    manifest = load_manifest(RANGE.write(tmp_path, **keys))
    changed = parse_manifest(yaml.safe_load(manifest.to_yaml()) | {"gate": "none"}, manifest.path)
    assert (changed.model, changed.uncertainty) == (manifest.model, manifest.uncertainty)
    measurement, expected = read_measurement(manifest), analyse(changed)
    for path in tmp_path.iterdir():
        path.unlink()
    assert not process(manifest, measurement).equals(expected)
    assert process(changed, measurement).equals(expected)


@needs_shared
def test_the_independent_simulation_passes_its_model():
    path = SHARED / "simulated-ira" / "measurement.yaml"
    report = analyse(parse_manifest(yaml.safe_load(path.read_text()) | {"model": MODEL | {"fit": True}}, path))
    assert report.attrs["verdict"] == "pass"
    assert report["fidelity"][0] > 0.999
    assert report["fitted_focal_length"] == pytest.approx(0.3778 * 0.23, rel=0.005)
    assert report["fitted_diameter"] == pytest.approx(0.23, rel=0.01)
    assert abs(report["fitted_cable_loss"]) < 0.05


@pytest.mark.parametrize(
    ("deviation", "uncertainty", "verdict"),
    [(0, 0.45, "pass"), (0, 0.55, "inconclusive"), (-1.9, 0.5, "inconclusive"), (-2.1, 0.5, "fail")],
)
def test_the_coverage_factor_is_two(tmp_path, deviation, uncertainty, verdict):
    """The tolerance is 1 dB. The gain of one of a pair has half the uncertainty of the path."""
    stated = {"attenuation": f"{2 * uncertainty} dB"}
    assert analyse(scaled(deviation).write(tmp_path, model=MODEL, uncertainty=stated)).attrs["verdict"] == verdict


def test_the_least_margin_is_that_of_the_worst_frequency_in_the_band(tmp_path):
    """The gain is 0.1 dB low for each GHz, and so out of tolerance only above the band."""
    setup = Analyser(path=lambda frequency: 10 ** (-0.01 * frequency / 1e9))
    report = analyse(setup.write(tmp_path, gate="none", model=MODEL | {"band": ["1 GHz", "7 GHz"]}))
    assert (report.attrs["verdict"], report.attrs["least_margin"]) == ("pass", pytest.approx(0.3, abs=0.02))


def test_every_boresight_capture_is_judged(tmp_path):
    received = [{"file": "e_0.csv", "plane": "E"}, {"file": "h_0.csv", "plane": "H"}]
    path = RANGE.write(tmp_path, received=received, model=MODEL)
    write_waveform(tmp_path / "h_0.csv", *scaled(-2).received(draw=1))
    assert analyse(path).attrs["verdict"] == "fail"
