import shutil

import numpy as np
import pytest
import yaml

from chirpproc import InputError
from chirpproc.analyses import analyse
from chirpproc.drafts import draft_manifest
from chirpproc.manifests import load_manifest
from support import (
    ROOT,
    SHARED,
    Analyser,
    Range,
    chirpproc,
    gain_of,
    horn_error,
    ira,
    needs_shared,
    rms,
    write_waveform,
)


def raw(folder, instrument, angles=(0,)):
    instrument.write(folder, angles).unlink()
    return folder


def filled(drafted, *values):
    """Fill in the marked values in order, as a user does in an editor."""
    lines, values = drafted.path.read_text(encoding="utf-8").splitlines(), list(values)
    marked = [index for index, line in enumerate(lines) if ": FILL IN" in line and not line.lstrip().startswith("#")]
    for index, value in zip(marked, values, strict=True):
        lines[index] = lines[index].replace("FILL IN", value)
    drafted.path.write_text("\n".join(lines), encoding="utf-8")
    return drafted.path


def gain_error(report):
    band = report.isel(capture=report.attrs["main_capture"]).sel(frequency=slice(1e9, 8e9))
    return rms(band["realized_gain"] - gain_of(band["frequency"].values, ira(band["frequency"].values)))


@pytest.mark.parametrize("instrument", [Range(), Analyser()], ids=["oscilloscope", "vna"])
def test_a_scan_needs_only_its_method_and_distance(tmp_path, instrument):
    drafted = draft_manifest(raw(tmp_path, instrument, (-10, 0, 10)))
    assert (drafted.kind, drafted.marked, drafted.unused) == ("antenna", ["method", "distance"], {})
    with pytest.raises(InputError, match=r"`method` is still marked FILL IN.*`distance` is still marked FILL IN"):
        load_manifest(drafted.path)
    report = analyse(filled(drafted, "identical", "3 m"))
    assert list(report["angle"].values) == [-10, 0, 10]
    assert gain_error(report) < 0.1


def test_two_channels_without_a_time_unit_under_an_awkward_name(tmp_path):
    bench = Range(sampling=Range().source_sampling)
    time, source = bench.source()
    name = "run #1: [a].csv" if shutil.which("sh") else "run #1 [a].csv"
    columns = np.transpose([time * 1e9, bench.clean(delay=-10e-9) + 1e-5 * np.sin(time**2 * 1e23), source])
    np.savetxt(tmp_path / name, columns, delimiter=",", header="time,CH1 (V),CH2 (V)", comments="")
    drafted = draft_manifest(tmp_path, ask=lambda key, question: {"method": "identical", "distance": "3 m"}.get(key))
    assert drafted.marked == ["source.time_unit", "received.time_unit"]
    manifest = load_manifest(filled(drafted, "ns", "ns"))
    assert (manifest.source.channel, manifest.received[0].channel) == ("CH2", "CH1")
    assert gain_error(analyse(manifest)) < 0.1


def test_what_could_be_either_is_marked(tmp_path):
    time, values = Range().received()
    for name in ("a.csv", "b.csv"):
        write_waveform(tmp_path / name, time, values)
    assert draft_manifest(tmp_path).marked[2:] == ["source.file", "received.file"]

    counted = raw(tmp_path / "counted", Analyser(), (1, 2, 3))
    (counted / "notes.txt").write_text("dry day\nno wind\n")
    drafted = draft_manifest(counted)
    assert drafted.marked[2:] == ["received.files"]
    assert list(drafted.unused) == ["notes.txt"]
    assert "# - notes.txt" in drafted.path.read_text()


def test_nothing_is_replaced(tmp_path):
    path = Analyser().write(tmp_path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="has a manifest already"):
        draft_manifest(tmp_path)
    assert path.read_bytes() == before
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="no measurement was found"):
        draft_manifest(tmp_path / "empty")


def test_the_command_asks_until_an_answer_can_be_taken(tmp_path):
    shutil.copy(ROOT / "data" / "radar" / "trace.csv", tmp_path)
    answers = ["100", "100 kHz", "1", "rsec", "legacy", "D", "2.8 GHz", "55 us", "1 us", "1 us", "1.3 MHz", "17 kW", ""]
    result = chirpproc("new", tmp_path, "--ask", input="\n".join(answers) + "\n")
    assert result.returncode == 0, result.stderr
    assert "has no unit" in result.stdout
    assert "FILL IN: pulse.repetition_rate." in result.stdout
    document = yaml.safe_load((tmp_path / "measurement.yaml").read_text())
    assert document["spectrum"] == [{"file": "trace.csv", "rbw": "100 kHz", "detector": "peak"}]
    assert document["masks"] == [{"type": "rsec", "edition": "legacy", "criterion": "D"}]


def copied(name, tmp_path):
    folder = shutil.copytree(SHARED / name, tmp_path / name, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    return folder


@needs_shared
def test_the_horn_scan(tmp_path):
    report = analyse(
        filled(draft_manifest(copied("horn-pulse", tmp_path)), "reference", "9.11 m", "uclahorn_gain_10m.csv")
    )
    assert report.sizes["capture"] == 20
    assert rms(horn_error(report)) < 1.6


@needs_shared
def test_the_vna_pair(tmp_path):
    report = analyse(filled(draft_manifest(copied("vna-pair", tmp_path)), "identical", "6.7818 m"))
    assert report["realized_gain"].sel(frequency=slice(400e6, 700e6)).median() == pytest.approx(1.84, abs=0.15)


@needs_shared
def test_the_patch_scan(tmp_path):
    drafted, gigahertz = draft_manifest(copied("patch-scan", tmp_path)), np.linspace(3.9, 6.1, 23)
    table = np.transpose([gigahertz, 5.0195 + 4.2742 * gigahertz - 0.3062 * gigahertz**2])
    np.savetxt(
        drafted.path.with_name("horn.csv"), table, delimiter=",", header="frequency (GHz),gain (dBi)", comments=""
    )
    report = analyse(filled(drafted, "substitution", "horn.csv", "Hz"))
    boresight = report["realized_gain"].isel(capture=int(np.argmin(abs(report["angle"].values))))
    assert boresight.sel(frequency=5e9, method="nearest") == pytest.approx(13.0, abs=0.3)
