"""A report of theory alone."""

import numpy as np
import pytest
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.manifests import load_manifest, parse_manifest
from chirpproc.reports import render_page, warnings_of
from support import HEIGHT, ROUND_TRIP, C, Range, gain_of, ira, lens, transfer_function, write_manifest, write_waveform

REFLECTOR = {"type": "reflector", "diameter": "23 cm", "f_over_d": 0.3778}
LENS = {"type": "lens", "diameter": "22.6 cm", "length": "27.94 cm", "permittivity": 2.31}
GAUSSIAN = {"type": "gaussian", "amplitude": "4 V", "rise": "50 ps"}


def write(folder, **keys):
    return write_manifest(folder, {"kind": "antenna-model", "name": "theory", "model": REFLECTOR} | keys)


def test_a_reflector_in_frequency_and_time(tmp_path):
    report = analyse(write(tmp_path, drive=GAUSSIAN, distance="3 m", angles=["0 deg", "10 deg"]))
    assert list(zip(report["plane"].values, report["angle"].values, strict=True)) == [("E", 0), ("E", 10), ("H", 10)]
    frequency, time = report["frequency"].values, report["retarded_time"].values
    np.testing.assert_allclose(transfer_function(report)[1], ira(frequency, 10), atol=1e-6)
    np.testing.assert_allclose(report["realized_gain"][0], gain_of(frequency, ira(frequency)), atol=1e-4)
    simulated = Range()
    for capture, angle in enumerate((0, 10)):
        expected = np.interp(time - 2 * ROUND_TRIP + 14e-9, simulated.sampling.time, simulated.clean(angle))
        np.testing.assert_allclose(report["received_voltage"][capture], expected, atol=0.01 * expected.max())
    factor = 4 * np.sqrt(376.73 / 50) * HEIGHT / (2 * np.pi * 3 * C)
    assert report["peak_field"][0] == pytest.approx(factor * (1 / 50e-12 - 0.5 / ROUND_TRIP), rel=2e-3)
    peak = HEIGHT * (1 / report["resolution"].item() - 0.5 / ROUND_TRIP)
    assert report["impulse_response"][0].max() == pytest.approx(peak, rel=2e-3)
    assert abs(report["impulse_response"][0].integrate("retarded_time")) < 1e-6
    assert report["peak_beamwidth"][1] < report["peak_beamwidth"][0]
    arms = [report[f"arm_{part}_angle"].item() for part in ("inner", "centre", "outer")]
    assert arms == pytest.approx([59.69, 66.99, 74.70], abs=0.005)
    assert warnings_of(report.attrs) == []


def test_giris_prototype(tmp_path):
    model = {"type": "reflector", "diameter": "3.66 m", "f_over_d": 1.2 / 3.66, "impedance": "399.33 ohm"}
    drive = {"type": "double-exponential", "amplitude": "100 kV", "rise": "99.874 ps", "decay": "20 ns", "at": "feed"}
    manifest = load_manifest(write(tmp_path, model=model, drive=drive, distance="304 m", flat_level="4.453e-7 V s/m"))
    assert parse_manifest(yaml.safe_load(manifest.to_yaml()), manifest.path) == manifest
    report = analyse(manifest)
    ends = [report[f"{end}_frequency"].item() for end in ("lower", "unbroken_upper", "upper")]
    assert ends == pytest.approx([32.7e6, 3.14e9, 3.22e9], rel=3e-3)
    assert report["band_ratio"] == pytest.approx(98.5, rel=5e-3)
    assert report["radiated_spectrum"][0].max() == pytest.approx(5.328e-7, rel=1e-3)
    # Giri's equation 4 with the drive of equation 11: an impulse at T = 2 F / c, less a step's plateau up to it.
    s, delay = 2j * np.pi * report["frequency"].values, 2.4 / 299_792_458
    field = s / ((s + 5e7) * (s + 2.2e10)) * (np.exp(-s * delay) - (1 - np.exp(-s * delay)) / (s * delay))
    assert np.abs(np.angle(np.exp(1j * np.radians(report["radiated_phase"][0].values)) / field)).max() < 1e-4
    assert report["peak_field"][0] == pytest.approx(9.32e3, rel=0.02)
    assert warnings_of(report.attrs) == []


def test_a_lens_with_an_ideal_step_has_no_upper_end(tmp_path):
    report = analyse(write(tmp_path, model=LENS, planes="H", band=["1 GHz", "2 GHz"]))
    assert list(report["frequency"].values[[0, -1]]) == pytest.approx([1e9, 2e9])
    np.testing.assert_allclose(transfer_function(report)[0], lens(report["frequency"].values), atol=2e-5)
    assert report["semi_minor_axis"] == pytest.approx(0.12691, abs=1e-5)
    assert report["lower_frequency"] < 1e9
    assert np.isnan([report["upper_frequency"], report["band_ratio"]]).all()
    assert warnings_of(report.attrs) == []
    assert "Design of the lens" in render_page(report)


@pytest.mark.parametrize("step", [True, False])
def test_a_measured_drive_is_valid_only_above_its_noise(tmp_path, step):
    setup = Range(step=step, signal_to_noise=60)
    time, voltage = setup.source()
    write_waveform(tmp_path / "pulser.csv", time, voltage / 10)
    report = analyse(
        write(tmp_path, drive={"type": "measured", "source": {"file": "pulser.csv", "attenuation": "20 dB"}})
    )
    frequency, valid = report["frequency"].values, report["valid"].values
    expected = np.abs(setup.drive(frequency) * ira(frequency)) * np.sqrt(376.73 / 50) / (2 * np.pi * C)
    np.testing.assert_allclose(report["radiated_spectrum"][0][valid], expected[valid], rtol=0.25)
    assert valid[(frequency > 0.5e9) & (frequency < 8e9)].all()
    assert not valid[frequency > 25e9].any()
    if step:
        exact = analyse(write(tmp_path, drive=GAUSSIAN))
        for name in ("peak_field", "lower_frequency", "upper_frequency"):
            np.testing.assert_allclose(report[name], exact[name], rtol=0.05)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"distance": "50 cm", "drive": GAUSSIAN}, "The model is of the far field"),
        ({"model": REFLECTOR | {"impedance": "200 ohm"}}, "thin wires"),
        ({"flat_level": "1 V s/m"}, "`flat_level` is too high"),
        ({"drive": GAUSSIAN | {"rise": "0.01 ps"}, "angles": []}, "peaks read low"),
    ],
)
def test_what_the_theory_cannot_give_is_a_warning(tmp_path, keys, warning):
    assert warning in "".join(warnings_of(analyse(write(tmp_path, planes="E", **keys)).attrs))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"angles": ["120 deg"]}, "at most 90"),
        ({"drive": {"type": "gaussian"}}, "a gaussian drive also needs `rise`"),
        ({"drive": {"type": "step", "rise": "1 ns"}}, "takes no `rise`"),
        ({"drive": {"type": "double-exponential", "rise": "2 ns", "decay": "1 ns"}}, "longer than `rise`"),
        ({"flat_level": 4e-7}, "with its unit"),
        ({"model": LENS | {"permittivity": 0.9}}, "permittivity above 1"),
        ({"model": {"type": "reflector", "diameter": "1 m", "f_over_d": 0.4, "impedance": "50 ohm"}}, "would be 240%"),
        ({"model": LENS | {"plate_angle": "200 deg"}}, "under 180 degrees"),
    ],
)
def test_what_is_unphysical_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load_manifest(write(tmp_path, **keys))
