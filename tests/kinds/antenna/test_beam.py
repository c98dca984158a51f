"""The metrics of a cut: against closed forms, and against a solver."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from chirpproc.analyses import analyse
from chirpproc.kinds.common.manifest.patterns import expand
from chirpproc.signal.beam import beam_metrics
from support import SHARED, C, needs_shared, write_manifest


def line_source(angle, aim=0.0):
    """Five wavelengths, uniformly lit: 10.16 degrees wide, with sidelobes of -13.26 dB. A tenth goes backwards."""
    theta = np.radians(angle - aim)
    return 20 * np.log10(np.abs(np.sinc(5 * np.sin(theta))) * np.where(np.cos(theta) > 0, 1, 0.1) + 1e-6)


def metrics(angle, level, valid=True, uncertainty=0.0):
    level = level.reshape(angle.size, -1)
    return beam_metrics(angle, level, np.broadcast_to(valid, level.shape), np.full(level.shape, uncertainty))


def values(beam):
    return [one.value[0] for one in (beam.width, beam.direction, beam.sidelobe, beam.front_to_back)]


@pytest.mark.parametrize("aim", [0, 0.7, -3.3, 90, 179.4])
@pytest.mark.parametrize("angle", [np.arange(0, 360, 2.0), np.arange(180, -181, -2.0), np.arange(-359, 0, 2.0)])
def test_a_full_circle_gives_the_same_wherever_it_starts(angle, aim):
    np.testing.assert_allclose(values(metrics(angle, line_source(angle, aim))), [10.16, aim, -13.26, 20], atol=0.16)


def test_a_cut_gives_only_what_it_reaches():
    across = np.r_[0:40, 320:360] * 1.0
    np.testing.assert_allclose(values(metrics(across, line_source(across))), [10.16, 0, -13.26, np.nan], atol=0.03)
    half = np.arange(181.0)
    np.testing.assert_allclose(values(metrics(half, line_source(half))), [10.16, 0, -13.26, 20], atol=0.03)
    np.testing.assert_allclose(values(metrics(half, line_source(half, 90))), [10.16, 90, -13.26, np.nan], atol=0.03)
    flank = np.arange(2.0, 40)
    assert np.isnan(values(metrics(flank, line_source(flank)))).all()
    ends = np.array([0.0, 180])
    assert values(metrics(ends, line_source(ends)))[3] == pytest.approx(20, abs=0.001)


def test_a_metric_that_rests_on_a_level_that_is_not_valid_is_not_given():
    angle = np.arange(360.0)
    level = line_source(angle)
    np.testing.assert_allclose(
        values(metrics(angle, level, (level > -15)[:, None])), [10.16, 0, -13.26, np.nan], atol=0.03
    )
    np.testing.assert_allclose(values(metrics(angle, level, (level > -10)[:, None]))[1:3], [0, np.nan], atol=0.03)
    assert np.isnan(values(metrics(angle, level, (level < -1)[:, None]))).all()


def test_the_uncertainties_cover_the_scatter_and_noise_makes_no_sidelobe():
    angle = np.arange(0, 360, 2.0)
    level = line_source(angle)[:, None] + np.random.default_rng(1).normal(0, 0.1, (angle.size, 300))
    beam = metrics(angle, level, uncertainty=0.1)
    for one, truth in zip(
        (beam.width, beam.direction, beam.sidelobe, beam.front_to_back), (10.16, 0, -13.26, 20), strict=True
    ):
        assert 0.4 < np.sqrt(np.mean((one.value - truth) ** 2)) / np.median(one.uncertainty) < 1.3
    round_about = metrics(angle, level - line_source(angle)[:, None], uncertainty=0.1)
    assert np.nanmedian(round_about.direction.uncertainty) > 80
    cardioid = 20 * np.log10(1.1 + np.cos(np.radians(angle)))[:, None] + level - line_source(angle)[:, None]
    assert metrics(angle, cardioid, uncertainty=0.1).lobeless.mean() > 0.95


@pytest.mark.parametrize(
    ("names", "angles"),
    [
        ("horn0 horn30 horn350", [0, 30, 350]),
        ("beam10 beam20", [10, 20]),
        ("hornm30 horn0 horn30", [-30, 0, 30]),
        ("horn_n30 hornNEG20 horn-10 horn10", [-30, -20, -10, 10]),
        ("horn-0 horn-10 horn--10", [-10, 0, 10]),
    ],
)
def test_the_end_of_a_word_is_no_sign(tmp_path, names, angles):
    for name in names.split():
        (tmp_path / f"{name}.s2p").touch()
    assert [angle for _, angle in expand("*{angle}.s2p", tmp_path / "a.yaml").files] == angles


def solved_yagi(folder, megahertz):
    """Return the gain in dBi round the H plane of a Yagi of six elements, every quarter of a degree."""
    elements = [(-0.2, 0.245), (0, 0.235), (0.2, 0.214), (0.45, 0.21), (0.7, 0.21), (0.95, 0.21)]
    wires = [f"GW {tag} 11 {x} 0 {-half} {x} 0 {half} 0.004" for tag, (x, half) in enumerate(elements, 1)]
    control = ["GE 0", "EX 0 2 6 0 1 0", f"FR 0 1 0 0 {megahertz} 0", "RP 0 1 1440 1000 90 0 0 0.25", "EN"]
    (folder / "yagi.nec").write_text("\n".join(["CM Yagi", "CE", *wires, *control, ""]))
    subprocess.run(["nec2c", "-iyagi.nec", "-oyagi.out"], cwd=folder, check=True, capture_output=True, timeout=60)
    rows = re.findall(r"^ +90\.00 .* (\S+) +\S+ +\S+ +\S+$", (folder / "yagi.out").read_text(), re.MULTILINE)
    return 20 * np.log10(np.array(rows, float))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="the solver nec2c is not installed")
def test_a_solved_pattern_gives_the_solvers_metrics(tmp_path):
    megahertz = np.array([290, 300, 310])
    fine = np.array([solved_yagi(tmp_path, one) for one in megahertz]).T
    # The turntable stops every 5 degrees, and the antenna is mounted 12 degrees off.
    level = np.roll(fine, 48, axis=0)[::20]
    transmission = 10 ** ((level + level[0]) / 20) * C / (4e6 * np.pi * megahertz * 300)
    np.savez(tmp_path / "scan.npz", angle=np.arange(0, 360, 5), frequency_mhz=megahertz, magnitude_linear=transmission)
    manifest = {"kind": "antenna", "name": "yagi", "method": "identical", "distance": "300 m"}
    report = analyse(write_manifest(tmp_path, manifest | {"received": {"file": "scan.npz"}})).isel(cut=0)
    for column, solved in enumerate((fine - fine[0]).T):
        null = np.argmax(np.diff(solved) > 0)
        width = 2 * np.interp(3.0103, -solved[:null], np.arange(null) / 4)
        found = [
            report[name].values[column] for name in ("beamwidth", "beam_direction", "sidelobe_level", "front_to_back")
        ]
        np.testing.assert_allclose(found, [width, 12, solved[null:721].max(), -solved[720]], atol=0.1)


@needs_shared
@pytest.mark.parametrize("case", ["turntable-0-to-360", "scan-as-a-matrix", "scan-as-a-long-table"])
def test_the_shared_scans(case):
    report = analyse(SHARED.parent / "cases" / "set-up" / case / "measurement.yaml")
    assert report.sizes["capture"] == 36
    # The sidelobe of -18 dB stands on the main lobe's skirt, and is sampled at -17.71 dB.
    for name, right in {"beamwidth": 60, "beam_direction": 10, "sidelobe_level": -17.71, "front_to_back": 25}.items():
        np.testing.assert_allclose(report[name], right, atol=0.05)
