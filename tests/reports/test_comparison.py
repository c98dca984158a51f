"""Comparing and exporting reports."""

import csv
import io

import numpy as np
import pytest

from chirpproc import InputError, batch
from chirpproc.reports import open_report, write_report
from chirpproc.reports.comparison import compare
from chirpproc.reports.export import export_csv
from chirpproc.reports.spreadsheet import as_csv
from chirpproc_pipelines.cli import app
from support import ROOT, C, Range, Sampling, gain_of, ira


def columns(content):
    headings, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    return dict(zip(headings, map(np.array, zip(*rows, strict=True)), strict=True))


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
    for path in [*(processed / "out").glob("*.nc"), *(ROOT / "tests" / "reports").glob("*.nc")]:
        app(["compare", str(path), str(path), "--out", str(tmp_path)])
        assert "differs" not in compare([path, path]).summary
        assert len(columns(export_csv(open_report(path)))) > 1


def test_the_export_of_gain_and_antenna_factor(out, tmp_path):
    app(["export", str(out / "again.nc"), "--out", str(tmp_path / "gain.csv")])
    table = columns((tmp_path / "gain.csv").read_bytes())
    frequency = table["frequency (Hz)"].astype(float)
    chosen = (table["angle (degree)"] == "0") & (table["valid"] == "1") & (frequency > 1e9) & (frequency < 8e9)
    frequency = frequency[chosen]
    assert frequency.size > 20
    gain = gain_of(frequency, ira(frequency))
    np.testing.assert_allclose(table["realized_gain (dBi)"][chosen].astype(float), gain, atol=0.15)
    factor = 20 * np.log10(9.73 * frequency / C) - gain  # in a 50 ohm system
    np.testing.assert_allclose(table["antenna_factor (dB/m)"][chosen].astype(float), factor, atol=0.15)

    report = open_report(out / "again.nc")
    assert "time (s)" in columns(export_csv(report, ["impulse_response"]))
    with pytest.raises(InputError, match="Export it by itself"):
        export_csv(report, ["impulse_response", "realized_gain"])


def test_text_is_never_a_formula_and_numbers_stay_numbers():
    texts = ["=1+1", "+a", "-a", "@a", " =a", "a;=1+1", 'ü, "b"']
    content = as_csv(["text", "number"], [(text, -1.5) for text in texts])
    assert content.startswith(b"\xef\xbb\xbf")
    table = columns(content)
    assert list(table["text"]) == ["'=1+1", "'+a", "'-a", "'@a", "' =a", "a;'=1+1", 'ü, "b"']
    assert set(table["number"]) == {"-1.5"}
