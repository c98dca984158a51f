import re

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.examples import write_examples
from chirpproc.reports import open_report, warnings_of
from support import ROOT, ROUND_TRIP, C, gain_of, ira, lens, skin


def test_the_data_folder_is_what_init_writes_and_is_labelled_simulated(processed):
    files = list((ROOT / "data").glob("*/*"))
    written = {
        path.name for folder in (ROOT / "data").iterdir() for path in (processed / "inbox" / folder.name).iterdir()
    }
    assert {path.name for path in files} == written
    for path in files:
        texts = [
            (root / path.relative_to(ROOT / "data")).read_text(encoding="utf-8")
            for root in (ROOT / "data", processed / "inbox")
        ]
        assert re.match("[#!] Simulated", texts[0])
        if path.suffix == ".yaml":
            assert texts[0] == texts[1]
        else:
            # The last digit may round the other way on another machine.
            numbers = [np.array(re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", text), dtype=float) for text in texts]
            np.testing.assert_allclose(*numbers, atol=0.011)


@pytest.mark.parametrize(("name", "size"), [("reflector-pair", 1), ("against-reference", 2)])
def test_an_example_gives_its_antennas_gain_without_warnings(processed, name, size):
    report = open_report(processed / "out" / f"{name}.nc").isel(capture=0).sel(frequency=slice(1e9, 10e9))
    frequency = report["frequency"].values
    truth = gain_of(frequency, size * ira(frequency, round_trip=size * ROUND_TRIP))
    np.testing.assert_allclose(report["realized_gain"], truth, atol=0.25)
    assert warnings_of(report.attrs) == []


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("lens-pair", lambda frequency: lens(frequency) * np.sqrt(skin(0.2**2 * 1.3045e-12)(frequency))),
        ("reflector-analyser", lambda frequency: ira(frequency) * np.sqrt(1 - 0.2**2)),
    ],
)
def test_an_example_with_a_model_passes_in_both_planes(processed, name, truth):
    report = open_report(processed / "out" / f"{name}.nc").sel(frequency=slice(1e9, 10e9))
    frequency = report["frequency"].values
    np.testing.assert_allclose(report["realized_gain"][0], gain_of(frequency, truth(frequency)), atol=0.1)
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert list(report["cut_plane"].values) == ["E", "H"]
    assert (report["fidelity"] > 0.995).all()


def test_an_edited_example_is_not_replaced(tmp_path):
    manifests = write_examples(tmp_path)
    assert write_examples(tmp_path) == manifests
    manifests[0].write_text("edited")
    with pytest.raises(InputError, match="differs from the example"):
        write_examples(tmp_path)
    assert manifests[0].read_text() == "edited"


def test_the_chamber_scan_gives_its_horn_and_meets_its_specification(processed):
    report = open_report(processed / "out" / "chamber-scan.nc").sel(frequency=slice(4.5e9, 7.5e9))
    wavelength = C / report["frequency"].values
    # A cosine across 15 cm by 10 cm: 81 % efficient, and 68.1 degrees wide for each wavelength over its width.
    np.testing.assert_allclose(report["gain"][0], 10 * np.log10(0.81 * 4 * np.pi * 0.015 / wavelength**2), atol=0.03)
    np.testing.assert_allclose(report["beamwidth"][0], 68.1 * wavelength / 0.15, rtol=0.025)
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
