"""Comparing reports."""

import numpy as np
import pytest
from exported import columns
from radars import CARRIER, write_trace

from chirpproc import InputError, batch
from chirpproc.analyses import analyse
from chirpproc.reports import open_report, write_report
from chirpproc.reports.comparison import compare
from chirpproc.reports.export import export_csv
from chirpproc_pipelines.cli import app
from support import ROOT, Analyser, Range, Sampling, gain_of, ira, write_manifest


def stored(manifest):
    write_report(analyse(manifest), manifest.with_suffix(".nc"))
    return manifest.with_suffix(".nc")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Reports of one pair: measured again on another time base, and with a pad of 1 dB that it does not have."""
    folder = tmp_path_factory.mktemp("compared")
    Range().write(folder / "first", angles=(0, 10))
    Range(seed=1, sampling=Sampling(10e-9, 5e-12, 1500)).write(folder / "again", angles=(10, 0, 20))
    Range(seed=2).write(folder / "padded", source={"file": "source.csv", "attenuation": "1 dB"})
    batch.run(folder, folder / "out")
    return folder / "out"


def test_a_repeat_agrees_and_a_change_is_found_with_its_size_and_cause(out, tmp_path, capsys):
    reports = [str(out / f"{name}.nc") for name in ("first", "again", "padded", "first")]
    app(["compare", *reports, "--out", str(tmp_path)])
    said = capsys.readouterr().out
    assert "B agrees with A within" in said
    assert "C differs from A by more than the combined uncertainty" in said
    assert "D has the same values as A" in said
    assert "A and B do not both have them in one unit: E 20 deg" in said

    # The pair's response falls by the pad, and each antenna's gain by half of that.
    table = columns((tmp_path / "comparison.csv").read_bytes())
    assert np.median(table["difference"][table["report"] == "C"].astype(float)) == pytest.approx(-0.5, abs=0.02)
    assert set(table["curve"][table["report"] == "B"]) == {"boresight", "E 10 deg"}
    assert "source.attenuation" in (tmp_path / "comparison.html").read_text()


def test_the_combined_uncertainty_and_a_narrow_change(out, tmp_path):
    report = open_report(out / "padded.nc")
    for name, spread, bump in (("a", 0.3, 0), ("b", 0.4, 3)):
        report["realized_gain_uncertainty"][:] = spread
        report["realized_gain"][0, np.searchsorted(report["frequency"], 5e9)] += bump
        write_report(report, tmp_path / f"{name}.nc")
    (difference,) = compare([tmp_path / "a.nc", tmp_path / "b.nc"]).differences
    np.testing.assert_allclose(difference.curve.uncertainty, 2 * 0.5)
    assert difference.shared.size == report["valid"].sum()
    assert difference.finding == "differs"


def test_what_cannot_be_compared_or_would_be_overwritten_is_refused(out, processed):
    with pytest.raises(InputError, match="2 to 26 reports"):
        compare([out / "first.nc"])
    with pytest.raises(InputError, match="Compare reports of one kind"):
        compare([out / "first.nc", processed / "out" / "pulsed-aperture.nc"])
    first, source = str(out / "first.nc"), out.parent / "first" / "source.csv"
    for command, target in ((["compare", first, first], out / "first.html"), (["export", first], source)):
        content = target.read_bytes()
        with pytest.raises(InputError, match="another kind of file is in the way"):
            app([*command, "--out", str(target)])
        assert target.read_bytes() == content


def test_every_kind_can_be_compared_and_exported(processed, tmp_path):
    paths = [*sorted((processed / "out").glob("*.nc")), *sorted((ROOT / "tests" / "reports").glob("*-format-1.nc"))]
    for path in {open_report(path).attrs["kind"]: path for path in paths[::-1]}.values():
        app(["compare", str(path), str(path), "--out", str(tmp_path)])
    for path in paths:
        assert "differs" not in compare([path, path]).summary
        assert len(columns(export_csv(open_report(path)))) > 1


def test_two_traces_of_one_shape_differ_if_their_levels_do(tmp_path):
    def trace(name, offset, **keys):
        frequency = np.linspace(3e9, 5e9, 201)
        (tmp_path / name).mkdir()
        level = np.where(frequency == 4e9, -30, -90) + offset
        spectrum = {"file": write_trace(tmp_path / name / "trace.csv", frequency - CARRIER, level)}
        manifest = {"kind": "emission", "name": name, "spectrum": spectrum, "uncertainty": "1 dB"}
        return stored(write_manifest(tmp_path / name, manifest | keys))

    first = trace("first", 0)
    louder = compare([first, trace("louder", 10)])
    assert louder.summary == "B differs from A by more than the combined uncertainty in 1 of 2 curves."
    assert [(one.name, one.finding) for one in louder.differences] == [("power", "differs"), ("level", "identical")]
    np.testing.assert_allclose(louder.differences[0].shared, 10)
    assert compare([first, trace("close", 1.2)]).summary == "B agrees with A within the combined uncertainty."
    unlike = compare([first, trace("radiated", 10, eirp=True)])
    assert "That is of the shape alone" in unlike.summary
    assert "power; EIRP" in unlike.warnings[0]


def test_the_error_of_a_shared_reference_cancels(tmp_path):
    def measured(name, decibels, seed, table="table.csv"):
        vna = Analyser(antenna=lambda *at: ira(*at) * 10 ** (decibels / 20), fixed=ira, seed=seed)
        keys = {"method": "reference", "reference_gain": {"file": f"../{table}"}, "gate": "none"}
        return stored(vna.write(tmp_path / name, uncertainty={"reference_gain": "1 dB"}, **keys))

    frequency = Analyser().frequency
    for table, digits in (("table.csv", "%.6f"), ("other.csv", "%.5f")):
        rows = np.transpose([frequency, gain_of(frequency, ira(frequency))])
        np.savetxt(tmp_path / table, rows, digits, ",", header="frequency (Hz),gain (dBi)", comments="")
    first = measured("first", 0, 0)
    # 0.5 dB is far within 2 sqrt(2) dB, the uncertainty if the two references were independent.
    drifted = compare([first, measured("drifted", -0.5, 1)])
    assert drifted.summary.startswith("B differs from A")
    assert "one reference antenna" in drifted.summary
    assert np.nanmedian(drifted.differences[0].curve.uncertainty) < 0.1
    assert compare([first, measured("again", 0, 2)]).summary.startswith("B agrees")
    elsewhere = compare([first, measured("elsewhere", -0.5, 1, "other.csv")])
    assert np.nanmedian(elsewhere.differences[0].curve.uncertainty) == pytest.approx(2 * np.sqrt(2), rel=0.01)
    assert "count as independent" in elsewhere.warnings[0]
