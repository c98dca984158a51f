"""Limits on results, and a table as the model."""

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.manifests import load_manifest
from chirpproc.reports import render_page
from support import SHARED, Analyser, C, Range, gain_of, ira, needs_shared


def sloped(frequency, angle=0.0):
    """8 dBi and 1 dB more for each GHz, in a beam 40 degrees wide at 5 degrees, with a back lobe 20 dB down."""
    front, back = (np.exp(-2 * np.log(2) * (((angle - aim + 180) % 360 - 180) / 40) ** 2) for aim in (5, 185))
    scale = np.exp(2 * np.log(2) * (5 / 40) ** 2)
    return 10 ** ((8 + frequency / 1e9) / 20) * C / (np.sqrt(4 * np.pi) * frequency) * (front + 0.1 * back) * scale


ANALYSER = Analyser(sloped, frequency=np.linspace(1e9, 6e9, 101), distance=10, noise=1e-8, reflections=(0.2, 0.2))
BAND = ["2 GHz", "5 GHz"]
STATED = {"uncertainty": {"attenuation": "0.2 dB"}, "gate": "none"}  # 0.1 dB for each antenna, so U is 0.2 dB


def judged(folder, *requirements, **keys):
    return analyse(ANALYSER.write(folder, specification=list(requirements), **STATED | keys))


@pytest.mark.parametrize(
    ("limits", "verdict", "margin"),
    [
        ({"min": "9.75 dBi"}, "pass", 0.25),
        ({"min": "9.85 dBi"}, "inconclusive", 0.15),
        ({"min": "10.15 dBi"}, "inconclusive", -0.15),
        ({"min": "10.25 dBi"}, "fail", -0.25),
        ({"min": "8.1 dBd"}, "fail", -0.25),
        ({"min": "9 dBi", "max": "12.7 dBi"}, "fail", -0.3),
        ({"min": "9.75 dBi", "uncertainty": "0.1 dB"}, "inconclusive", 0.25),
        ({"min": "9.5 dBi", "band": ["2.02 GHz", "5 GHz"]}, "pass", 0.52),
        ({"min": "9 dBi", "band": ["2 GHz", "7 GHz"]}, "inconclusive", 1),
        ({"min": "11 dBi", "band": ["2 GHz", "7 GHz"]}, "fail", -1),
    ],
)
def test_the_guard_band_lies_on_both_sides_of_a_limit(tmp_path, limits, verdict, margin):
    report = judged(tmp_path, {"result": "realized_gain", "band": BAND} | limits)
    assert report.attrs["verdict"] == verdict
    assert report.attrs["least_margin"] == pytest.approx(margin, abs=0.002)
    assert "guard band" in report.attrs["decision_rule"]


def test_the_worst_requirement_decides_and_a_missing_result_is_inconclusive(tmp_path):
    gain, vswr = {"result": "realized_gain", "min": "8 dBi"}, {"result": "vswr", "max": 2}
    report = judged(tmp_path, gain, vswr | {"max": "1.4:1"}, {"result": "return_loss", "min": "10 dB"})
    assert list(report["requirement_verdict"].values) == ["pass", "fail", "pass"]
    np.testing.assert_allclose(report["requirement_margin"], [1, -0.1, 3.979], atol=0.002)
    assert (report.attrs["verdict"], "least_margin" in report.attrs) == ("fail", False)
    assert "VSWR is 0.10 above its maximum of 1.4" in report.attrs["summary"]
    assert judged(tmp_path, gain, vswr, {"result": "beamwidth", "max": "9 deg"}).attrs["verdict"] == "inconclusive"
    assert judged(tmp_path, gain | {"band": ["7 GHz", "8 GHz"]}).attrs["verdict"] == "inconclusive"


def test_limits_from_a_table_with_a_step(tmp_path):
    rows = "2,9,14\n3.01,10,14\n3.01,11.5,14\n5,11.5,14\n"
    (tmp_path / "limits.csv").write_text(f"frequency (GHz),min (dBi),max (dBi)\n{rows}")
    table = {"file": "limits.csv"}
    report = judged(tmp_path, {"result": "realized_gain", "min": table, "max": table})
    assert (report.attrs["verdict"], report.attrs["least_margin"]) == ("fail", pytest.approx(-0.49, abs=0.002))
    assert report["requirement_frequency"].item() == pytest.approx(3.01e9)
    manifest = load_manifest(tmp_path / "measurement.yaml")
    assert "limits.csv" in manifest.input_files()
    (tmp_path / "again.yaml").write_text(manifest.to_yaml())
    assert load_manifest(tmp_path / "again.yaml").specification == manifest.specification
    with pytest.raises(InputError, match=r"`min` covers 2 GHz to 5 GHz, and `band`"):
        judged(tmp_path, {"result": "realized_gain", "min": table, "band": ["1 GHz", "5 GHz"]})
    with pytest.raises(InputError, match="does not suit `result: antenna_factor`"):
        judged(tmp_path, {"result": "antenna_factor", "max": table})


def test_limits_on_a_cut_of_any_name_that_goes_round(tmp_path):
    for angle in range(0, 360, 10):
        ANALYSER.write_sweep(tmp_path / f"horn{angle}.s2p", angle)
    report = judged(
        tmp_path,
        {"result": "beamwidth", "min": "39 deg", "max": "41 deg", "plane": "azimuth"},
        {"result": "beam_direction", "min": "350 deg", "max": "360 deg"},
        {"result": "sidelobe_level", "max": "-19 dB"},
        {"result": "front_to_back", "min": "21 dB"},
        {"result": "pattern", "angle": "-20 deg", "max": "-4 dB"},
        received={"files": "*{angle}.s2p", "plane": "azimuth"},
    )
    assert list(report["requirement_verdict"].values) == ["pass", "fail", "pass", "fail", "pass"]
    # 20 log10(2) / 2 dB at half the width, and as the square of the offset.
    np.testing.assert_allclose(report["requirement_margin"], [1, -5, 1, -1, 3.0103 * 600 / 400 - 4], atol=0.05)
    page = render_page(report)
    assert all(title in page for title in ("Maps of the azimuth plane", "Beam against frequency", "their limits"))


def test_an_oscilloscopes_pulse_is_judged_and_a_band_that_is_not_valid_is_inconclusive(tmp_path):
    requirements = [
        {"result": "realized_gain", "min": "5 dBi", "band": ["2 GHz", "8 GHz"]},
        {"result": "realized_gain", "min": "5 dBi", "band": ["2 GHz", "60 GHz"]},
        {"result": "width", "max": "100 ps"},
        {"result": "peak", "min": "50 m/ns"},
        {"result": "group_delay", "min": "-0.2 ns", "max": "0.2 ns", "band": ["2 GHz", "8 GHz"]},
        {"result": "ringing", "max": "2 ns"},
    ]
    report = analyse(Range().write(tmp_path, specification=requirements))
    assert list(report["requirement_verdict"].values) == ["pass", "inconclusive", "pass", "fail", "pass", "pass"]


@pytest.mark.parametrize(("offset", "top", "verdict"), [(0.3, 12, "pass"), (1.5, 12, "fail"), (0.3, 6, "inconclusive")])
def test_a_gain_table_is_a_model(tmp_path, offset, top, verdict):
    frequency = np.linspace(0.5, top, 300) * 1e9
    rows = np.transpose([frequency, gain_of(frequency, ira(frequency)) + offset])
    np.savetxt(tmp_path / "simulated.csv", rows, delimiter=",", header="frequency (Hz),gain (dBi)", comments="")
    model = {"file": "simulated.csv", "tolerance": "1 dB", "band": ["2 GHz", "8 GHz"]}
    met = {"result": "realized_gain", "min": "0 dBi", "band": ["2 GHz", "8 GHz"]}
    report = analyse(Analyser(frequency=np.linspace(1e9, 10e9, 301)).write(tmp_path, model=model, specification=met))
    assert (report.attrs["verdict"], report.attrs["model"]) == (verdict, "table")
    assert report["mean_deviation"].item() == pytest.approx(-offset, abs=0.01)
    assert report.attrs["least_margin"] == pytest.approx(1 - offset, abs=0.03)
    if verdict == "fail":
        assert "Gain beside the table model" in render_page(report)


@needs_shared
def test_the_shared_specification():
    report = analyse(SHARED.parent / "cases" / "set-up" / "specification" / "measurement.yaml")
    assert list(report["requirement_verdict"].values) == ["fail", "pass"]
    assert (report.attrs["least_margin"], report["requirement_frequency"][0]) == (pytest.approx(-0.5, abs=0.01), 2e9)
