import json
import os

import numpy as np
import pytest

from chirpproc import batch
from chirpproc.reports import open_report
from chirpproc_pipelines.cli import app
from support import Range, chirpproc, horn_error, needs_shared, write_horn_manifest, write_waveform


@needs_shared
def test_the_horn_scan_by_command(tmp_path):
    result = chirpproc("run", write_horn_manifest(tmp_path), "--out", tmp_path / "out")
    assert result.returncode == 0, result.stderr
    report = open_report(tmp_path / "out" / "horn.nc")
    assert report.sizes["capture"] == 20
    assert horn_error(report) <= 1.6


def test_each_bad_input_gets_one_message_and_the_rest_is_done(tmp_path):
    inbox, setup = tmp_path / "inbox", Range()
    time, values = setup.received()
    causes = {
        "missing": "e_0.csv: there is no such file",
        "empty": "e_0.csv: the file is empty",
        "cut": "e_0.csv: the file is cut off",
        "nan": "e_0.csv: line 9, column 2 holds nan",
        "uneven": "e_0.csv: the time axis is uneven",
        "spectrum": "e_0.csv: the file holds a spectrum",
        "zero": "source.csv: every sample is zero",
        "key": "measurement.yaml: unknown key `gait`",
        "unit": "measurement.yaml: `distance`: '3' has no unit",
        "twin-a": "measurement.yaml: the name 'twin' is also used by",
        "twin-b": "measurement.yaml: the name 'Twin' is also used by",
        "escape": "measurement.yaml: `name`: '../escaped' cannot name a report inside the output folder",
    }
    keys = {
        "key": {"gait": "auto"},
        "unit": {"distance": 3},
        "twin-a": {"name": "twin"},
        "twin-b": {"name": "Twin"},
        "escape": {"name": "../escaped"},
    }
    for name in [*causes, "good"]:
        setup.write(inbox / name, **keys.get(name, {}))
    (inbox / "missing" / "e_0.csv").unlink()
    (inbox / "empty" / "e_0.csv").write_text("")
    (inbox / "cut" / "e_0.csv").write_text((inbox / "good" / "e_0.csv").read_text()[:-7])
    write_waveform(inbox / "nan" / "e_0.csv", time, np.where(time == time[7], np.nan, values))
    write_waveform(inbox / "uneven" / "e_0.csv", np.delete(time, 500), np.delete(values, 500))
    write_waveform(inbox / "spectrum" / "e_0.csv", time * 1e18, values, "frequency (Hz),level (dBm)")
    write_waveform(inbox / "zero" / "source.csv", time, 0 * values)

    def inputs():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in inbox.rglob("*.*")}

    before = inputs()
    result = chirpproc("run", "inbox", "--out", "out", cwd=tmp_path)
    assert result.returncode == 2
    lines = result.stderr.splitlines()
    assert len(lines) == len(causes)
    for line, (name, cause) in zip(lines, sorted(causes.items()), strict=True):
        assert line.startswith(f"error: inbox{os.sep}{name}{os.sep}{cause}")
    written = [".chirpproc", "good.html", "good.nc", "index.csv", "index.html"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == written
    assert sorted(path.name for path in tmp_path.iterdir()) == ["inbox", "out"]
    assert inputs() == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "nowhere", "--out", "out"], "nowhere: there is no such file or folder"),
        (["run", "measurement.yaml", "--out", "source.csv"], "source.csv: it cannot be written"),
        (["run", "."], "--out"),
        (["inspect", "nothing.csv"], "nothing.csv: there is no such file"),
        (["inspect", "e_0.csv", "--time-unit", "parsec"], "parsec"),
        (["serve", "--inbox", ".", "--out", "out", "--every", "often"], "'often' is not a schedule"),
        (["serve", "--inbox", ".", "--out", "out", "--name", "a/b"], "'a/b' cannot name a deployment"),
    ],
)
def test_a_bad_command_ends_with_status_2(tmp_path, arguments, words):
    Range().write(tmp_path)
    result = chirpproc(*arguments, cwd=tmp_path)
    assert result.returncode == 2
    assert words in result.stderr
    assert "Traceback" not in result.stderr


def test_text_from_files_cannot_steer_the_terminal(processed):
    output = (processed / "terminal.txt").read_text(encoding="utf-8")
    assert "\x1b" not in output
    assert r"\x1b[31m" in output


def test_inspect(processed, capsys):
    def shown(*arguments):
        app(["inspect", *map(str, arguments)])
        return capsys.readouterr().out

    source = processed / "inbox" / "against-reference" / "source.csv"
    millivolts = np.loadtxt(source, delimiter=",", skiprows=2)[:, 1]
    seen = json.loads(chirpproc("inspect", source, "--json").stdout)
    assert (seen["format"], seen["kind"]) == ("delimited-text", "waveform")
    (trace,) = seen["traces"]
    assert (trace.pop("name"), trace.pop("unit")) == ("voltage", "V")
    expected = {"points": 1000, "x_first": 0, "x_last": 7.992e-9}
    expected |= {"y_min": millivolts.min() / 1e3, "y_max": millivolts.max() / 1e3}
    assert trace == pytest.approx(expected, rel=1e-9, abs=1e-20)
    assert "7.992e-09" in shown(source)

    report = processed / "out" / "reflector-pair.nc"
    assert json.loads(shown(report, "--json"))["kind"] == "antenna"
    assert "Half-power beamwidths" in shown(report)


def test_inspect_checks_a_reports_inputs(tmp_path, capsys):
    batch.run(Range().write(tmp_path / "pair", angles=(0, 5)), tmp_path)
    report = str(tmp_path / "pair.nc")
    assert app(["inspect", report, "--check"]) == 0
    assert capsys.readouterr().out.count("unchanged") == 3

    moved = (tmp_path / "pair").rename(tmp_path / "moved")
    (moved / "e_5.csv").unlink()
    write_waveform(moved / "e_0.csv", *Range(seed=1).received())
    assert app(["inspect", report, "--json", "--inputs", str(moved)]) == 1
    states = json.loads(capsys.readouterr().out)["inputs"]
    assert states == {"source.csv": "unchanged", "e_0.csv": "changed", "e_5.csv": "missing"}


def test_inspect_takes_the_units_that_a_file_lacks(tmp_path, capsys):
    write_waveform(tmp_path / "bare.csv", np.arange(100), np.linspace(0, 50, 100), header="")
    app(["inspect", str(tmp_path / "bare.csv"), "--json", "--time-unit", "ns", "--voltage-unit", "mV"])
    (trace,) = json.loads(capsys.readouterr().out)["traces"]
    assert (trace["x_last"], trace["y_max"]) == pytest.approx((99e-9, 0.05), rel=1e-6, abs=0)


def test_inspect_takes_the_interval_of_samples_without_times(tmp_path):
    (tmp_path / "bare.csv").write_text("voltage (V)\n" + "0.1\n0.2\n" * 50)
    described = json.loads(chirpproc("inspect", tmp_path / "bare.csv", "--json", "--sample-interval", "50ps").stdout)
    assert described["traces"][0]["x_last"] == pytest.approx(99 * 50e-12, abs=1e-15)
    assert "has no unit" in chirpproc("inspect", tmp_path / "bare.csv", "--sample-interval", "50").stderr
