"""Reports as earlier releases wrote them, from simulated data and thinned. They are never made again."""

from pathlib import Path

import numpy as np
import pytest

from chirpproc.inspection import describe
from chirpproc.kinds import KINDS
from chirpproc.reports import export_csv, open_report, render_page
from chirpproc.reports.comparison import compare
from support import gain_of, ira

VARIABLES = {
    "antenna": 44,
    "antenna-model": 41,
    "aperture": 21,
    "emission": 46,
    "phased-array": 38,
    "radiated-emission": 38,
    "sweep": 6,
}


def path_of(kind, release="format-1"):
    return Path(__file__).with_name(f"{kind}-{release}.nc")


STORED = [(kind, path_of(kind), VARIABLES[kind]) for kind in KINDS]
STORED += [(kind, path_of(kind, "0.3"), count) for kind, count in (("antenna", 79), ("emission", 84))]


@pytest.mark.parametrize(("kind", "path", "count"), STORED, ids=[path.stem for _, path, _ in STORED])
def test_a_report_of_format_1_opens_whole_and_serves_every_command(kind, path, count):
    report = open_report(path)
    assert (report.attrs["kind"], len(report.variables)) == (kind, count)
    assert "<img" in render_page(report)
    assert describe(path)["tables"]
    assert export_csv(report).count(b"\n") > 1
    assert compare([path] * 2).summary.startswith("B has the same values as A")


def test_the_variables_of_0_3_keep_their_meaning():
    """A reflector at three heights with an S11 of 0.2, and three pulses 100 us apart."""
    band = open_report(path_of("antenna", "0.3")).isel(capture=0).sel(frequency=slice(1e9, 8e9))
    frequency = band["frequency"].values
    np.testing.assert_allclose(band["realized_gain"], gain_of(frequency, ira(frequency)), atol=0.2)
    np.testing.assert_allclose(band["vswr"], 1.5, atol=1e-3)
    np.testing.assert_allclose(band["position_height"], [1.6, 2, 2.4])
    np.testing.assert_allclose(band["realized_gain_expanded_uncertainty"], 2 * band["realized_gain_uncertainty"])
    emission = open_report(path_of("emission", "0.3"))
    assert (emission.attrs["verdict"], emission.sizes["pulse"]) == ("pass", 3)
    assert emission["repetition_rate"] == pytest.approx(1e4, rel=1e-4)


@pytest.mark.parametrize("kind", ["antenna", "antenna-model"])
def test_a_stored_gain_keeps_its_meaning(kind):
    band = open_report(path_of(kind)).isel(capture=0).sel(frequency=slice(1e9, 8e9))
    frequency = band["frequency"].values
    np.testing.assert_allclose(band["realized_gain"], gain_of(frequency, ira(frequency)), atol=0.1)


def test_stored_verdicts_and_figures_keep_their_meaning():
    assert [open_report(path_of(kind)).attrs["verdict"] for kind in ("emission", "radiated-emission")] == [
        "fail",
        "pass",
    ]
    assert open_report(path_of("aperture"))["shortest_pulse"] == pytest.approx(1.5e-9, rel=1e-3, abs=0)
    for loss in (open_report(path_of("phased-array")), open_report(path_of("sweep")).sel(chirp_bandwidth=4e8)):
        np.testing.assert_allclose(loss["peak_loss"], [0.527, 1.715, 8.042], atol=0.01)
