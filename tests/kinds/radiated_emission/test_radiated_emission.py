"""Expected levels come from Friis' gain with the pulser's closed-form spectrum, and from filtering a train in time."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.models.impulse_train import power_factor
from chirpproc.reports import render_page, write_report
from support import HEIGHT, ROUND_TRIP, C, Range, gain_of, ira, skin, write_manifest, write_waveform

TIME = 4e-12 * np.arange(1500)
INDOOR = {"type": "fcc-uwb", "section": "15.517", "limits": ["average", "peak", "navigation", "band"]}


@pytest.fixture(scope="module")
def antenna(tmp_path_factory):
    manifest = Range(signal_to_noise=75, distance=10).write(tmp_path_factory.mktemp("range") / "pair")
    write_report(analyse(manifest), manifest.with_name("pair.nc"))
    return manifest.with_name("pair.nc")


def wavelet(amplitude=0.4, center=6.5e9, width=0.2e-9):
    return amplitude * np.exp(-(((TIME - 2e-9) / width) ** 2)) * np.cos(2 * np.pi * center * (TIME - 2e-9))


def density(frequency):
    """The wavelet's EIRP energy in mJ/Hz: the gain times what 50 ohm would take."""
    voltage = 0.4 * 0.2e-9 * np.sqrt(np.pi) / 2 * np.exp(-((np.pi * 0.2e-9 * (frequency - 6.5e9)) ** 2))
    return 1e3 * 10 ** (gain_of(frequency, ira(frequency)) / 10) * 2 * voltage**2 / 50


def radiated(folder, antenna, voltage=None, noise=1e-5, **keys):
    voltage = wavelet() if voltage is None else voltage
    write_waveform(folder / "pulser.csv", TIME, voltage + np.random.default_rng(0).normal(0, noise, TIME.size))
    manifest = {"kind": "radiated-emission", "name": "radio", "antenna": str(antenna), "pulser": {"file": "pulser.csv"}}
    return analyse(write_manifest(folder, manifest | {"repetition_rate": "100 kHz", "masks": [INDOOR]} | keys))


@pytest.mark.parametrize("rate", [0.02, 0.3, 1.0, 7.0])
def test_a_gaussian_filters_readings_are_those_of_a_filtered_train(rate):
    time = np.linspace(0, 1 / rate, 4000, endpoint=False)
    response = np.sqrt(np.pi / (2 * np.log(2))) * np.exp(
        -((np.pi * (time[:, None] - np.arange(-200, 201) / rate)) ** 2) / (2 * np.log(2))
    )
    envelope = response.sum(axis=1)
    for reading, power in (
        ("peak", envelope.max() ** 2),
        ("rms", np.mean(envelope**2)),
        ("average", envelope.mean() ** 2),
    ):
        assert power_factor(rate, 1.0, reading, gaussian=True) == pytest.approx(power, rel=1e-3)


def test_slow_pulses_give_a_continuous_spectrum(tmp_path, antenna):
    report = radiated(tmp_path, antenna)
    band = report.sel(frequency=slice(4e9, 9e9))
    expected = 10 * np.log10(density(band["frequency"].values))
    np.testing.assert_allclose(band["average_eirp"], expected + 50 + 60, atol=0.1)
    np.testing.assert_allclose(band["peak_eirp"], expected + 20 * np.log10(50e6), atol=0.1)
    assert report.attrs["verdict"] == "pass"
    assert report["worst_margin"][0] == pytest.approx(-41.3 - expected.max() - 110, abs=0.1)
    assert "Against the limits" in render_page(report)


def test_fast_pulses_give_lines(tmp_path, antenna):
    report = radiated(tmp_path, antenna, repetition_rate="130 MHz")
    band = report.sel(frequency=slice(4e9, 9e9))
    lines = band.where(band["average_eirp"] > -150, drop=True)
    np.testing.assert_allclose(lines["frequency"], 130e6 * np.arange(31, 70))
    expected = 10 * np.log10(density(lines["frequency"].values) * 130e6**2)
    np.testing.assert_allclose(lines["average_eirp"], expected, atol=0.1)
    np.testing.assert_allclose(lines["peak_eirp"], expected, atol=0.1)
    assert report.attrs["verdict"] == "fail"
    assert report["violation_excess"].max() == pytest.approx(expected.max() + 41.3, abs=0.1)


def test_the_field_of_a_step_is_the_papers(tmp_path, antenna):
    from scipy.special import erf

    def step(time):
        return 2 * (1 + erf(np.sqrt(np.pi) * time / 100e-12))

    report = radiated(tmp_path, antenna, step(TIME - 2e-9), distance="20 m", masks=[])
    time = report["field_time"].values
    slope = 4 / 100e-12 * np.exp(-np.pi * (time / 100e-12) ** 2)
    expected = np.sqrt(376.73 / 50) * HEIGHT * (slope - (step(time + ROUND_TRIP) - step(time)) / ROUND_TRIP)
    expected /= 2 * np.pi * 20 * C
    np.testing.assert_allclose(report["field"], expected, atol=0.05 * expected.max())
    frequency = np.linspace(0.1e9, 10e9, 20000)
    size = np.abs(ira(frequency)) * np.exp(-np.pi * (frequency * 100e-12) ** 2)
    low, high = frequency[size > size.max() / np.sqrt(2)][[0, -1]]
    assert report["band_ratio"] == pytest.approx(high / low, rel=0.02)
    assert report.attrs["verdict"] == "none"
    assert "this is a step" in report.attrs["warnings"]


def test_pads_cables_and_a_manifest_for_the_antenna(tmp_path, antenna):
    cable = {"length": "1 m", "inner_radius": "0.1 mm", "conductivity": "6.1e7 S/m"}
    pulser = {"file": "pulser.csv", "attenuation": "6 dB"}
    report = radiated(tmp_path, antenna.with_name("measurement.yaml"), pulser=pulser, cables=[cable])
    band = report.sel(frequency=slice(5e9, 8e9))
    frequency = band["frequency"].values
    expected = 10 * np.log10(density(frequency) * np.abs(skin(1.3045e-12)(frequency)) ** 2) + 116
    np.testing.assert_allclose(band["average_eirp"], expected, atol=0.1)
    assert "e_0.csv" in report.attrs["input_sha256"]


def test_what_is_not_known_is_inconclusive(tmp_path, antenna):
    def reason(source=antenna, voltage=None, **keys):
        report = radiated(tmp_path, source, voltage, **keys)
        assert report.attrs["verdict"] == "inconclusive"
        return report.attrs["summary"]

    slow = Range(rise=150e-12, signal_to_noise=50).write(tmp_path / "slow")
    assert "do not cover" in reason(slow)
    assert "do not cover 30 MHz" in reason(masks={"type": "fcc-uwb", "section": "15.517"})
    assert "where the antenna is not valid" in reason(voltage=wavelet() + wavelet(5, 35e9))
    assert "too noisy" in reason(voltage=wavelet(0.8), noise=0.02, repetition_rate="1 MHz")
    peak = 10 * np.log10(density(np.linspace(6e9, 7e9)).max() * 50e6**2)
    assert "Gaussian filter" in reason(voltage=wavelet(0.4 * 10 ** ((-2 - peak) / 20)), repetition_rate="1 kHz")


def test_european_limits_and_a_table_of_field_strength(tmp_path, antenna):
    (tmp_path / "mask.csv").write_text("frequency (GHz),limit (dBuV/m)\n5,60\n8,60\n")
    table = {"type": "table", "file": "mask.csv", "rbw": "1 MHz", "detector": "rms", "distance": "3 m"}
    report = radiated(tmp_path, antenna, masks=[{"type": "eu-uwb"}, table])
    assert list(report["mask_verdict"].values) == ["fail", "fail", "pass"]
    highest = 10 * np.log10(density(np.linspace(6e9, 7e9)).max()) + 110
    assert report["worst_margin"][2] == pytest.approx(60 - highest - 95.2, abs=0.1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"masks": {"type": "rsec", "edition": "legacy"}}, "no carrier"),
        ({"repetition_rate": "5 GHz"}, "longer than the time between pulses"),
        ({"voltage": np.clip(wavelet(center=0, width=0.5e-9), 0, 0.2) + 0.0, "noise": 0}, "clipped"),
    ],
)
def test_bad_input(tmp_path, antenna, keys, message):
    with pytest.raises(InputError, match=message):
        radiated(tmp_path, antenna, **keys)


def test_a_table_of_offsets_is_refused_and_not_read_as_frequencies(tmp_path, antenna):
    (tmp_path / "mask.csv").write_text("offset (GHz),limit (dB)\n1,-10\n2,-20\n")
    with pytest.raises(InputError, match=r"mask\.csv.*no carrier"):
        radiated(tmp_path, antenna, masks={"type": "table", "file": "mask.csv"})


def with_margin(folder, antenna, margin, **keys):
    """Judge a wavelet whose average EIRP is ``margin`` dB under the indoor limit of -41.3 dBm."""
    highest = 10 * np.log10(density(np.linspace(6e9, 7e9)).max() * 100e3 * 1e6)
    voltage = wavelet(0.4 * 10 ** ((-41.3 - margin - highest) / 20))
    return radiated(folder, antenna, voltage, masks=INDOOR | {"limits": "average"}, **keys)


@pytest.fixture(scope="module")
def doubtful_antenna(tmp_path_factory):
    """The gain of one of a pair is uncertain by half of the path's 2 dB."""
    setup = Range(signal_to_noise=75, distance=10)
    manifest = setup.write(tmp_path_factory.mktemp("range") / "pair", uncertainty={"attenuation": "2 dB"})
    write_report(analyse(manifest), manifest.with_name("pair.nc"))
    return manifest.with_name("pair.nc")


# Two standard uncertainties are 2 dB, and a Gaussian filter may read 0.3 dB more.
GUARDED = [(2.6, "pass"), (1.8, "inconclusive"), (-1.8, "inconclusive"), (-2.3, "fail")]


@pytest.mark.parametrize(("margin", "verdict"), GUARDED)
def test_two_standard_uncertainties_of_the_gain_are_a_guard_band(tmp_path, doubtful_antenna, margin, verdict):
    report = with_margin(tmp_path, doubtful_antenna, margin)
    assert (report.attrs["verdict"], report.attrs["least_margin"]) == (verdict, pytest.approx(margin, abs=0.1))
    assert ("uncertainties of the antenna's gain" in report.attrs["summary"]) == (verdict == "inconclusive")


@pytest.mark.parametrize(("margin", "verdict"), GUARDED)
def test_the_stated_uncertainty_is_a_guard_band(tmp_path, antenna, margin, verdict):
    assert with_margin(tmp_path, antenna, margin, uncertainty="2 dB").attrs["verdict"] == verdict


@pytest.mark.parametrize(("limit", "verdict"), [(5, "pass"), (-10, "inconclusive"), (-22, "fail")])
def test_a_quasi_peak_lies_between_the_mean_and_the_peak(tmp_path, antenna, limit, verdict):
    """The limit is in dB from the peak. At 10 kHz and in 1 MHz the mean is 20 dB under that."""
    level = 10 * np.log10(density(np.linspace(6e9, 7e9)).max() * 1e6**2) + limit
    (tmp_path / "mask.csv").write_text(f"frequency (GHz),limit (dBm)\n5,{level}\n8,{level}\n")
    mask = {"type": "table", "file": "mask.csv", "rbw": "1 MHz", "detector": "quasi-peak"}
    assert radiated(tmp_path, antenna, repetition_rate="10 kHz", masks=mask).attrs["verdict"] == verdict


def test_a_field_limit_holds_at_its_own_distance(tmp_path, antenna):
    (tmp_path / "mask.csv").write_text("frequency (GHz),limit (dBuV/m)\n5,60\n8,60\n")
    mask = {"type": "table", "file": "mask.csv", "rbw": "1 MHz", "detector": "rms", "distance": "3 m"}
    highest = 10 * np.log10(density(np.linspace(6e9, 7e9)).max()) + 110
    report = radiated(tmp_path, antenna, distance="30 m", masks=mask)
    assert report["worst_margin"].item() == pytest.approx(60 - highest - 95.2, abs=0.1)


@pytest.mark.parametrize(("width", "verdict"), [(1.2e-9, "pass"), (1.6e-9, "fail")])
def test_a_long_wavelet_is_not_ultra_wideband(tmp_path, antenna, width, verdict):
    """A Gaussian envelope exp(-(t / w)^2) is 0.683 / w wide at -10 dB: 569 and 427 MHz."""
    time = 10e-12 * np.arange(4000)
    voltage = 0.01 * np.exp(-(((time - 15e-9) / width) ** 2)) * np.cos(2 * np.pi * 6.5e9 * time)
    write_waveform(tmp_path / "long.csv", time, voltage + np.random.default_rng(0).normal(0, 1e-6, time.size))
    report = radiated(tmp_path, antenna, pulser={"file": "long.csv"}, masks=[INDOOR | {"limits": "band"}])
    assert report.attrs["verdict"] == verdict
    assert "the -10 dB band is" in render_page(report)
