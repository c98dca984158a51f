"""Scheduled passes, and what the output folder remembers."""

import errno
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from folders import index, scheduled
from processes import copying

from chirpproc import batch
from chirpproc.batch import ledger, processing, scan
from chirpproc.batch import outcome as faults
from chirpproc.batch.folder import locked
from chirpproc.reports import open_report, provenance
from support import Range, write_manifest, write_waveform


def spy(monkeypatch, module, name):
    """Return the list to which each call of a function adds its first argument."""
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given[0]) or function(*given))
    return calls


@pytest.fixture
def done(tmp_path):
    """An inbox with one measurement, whose scan is a pattern, and its report."""
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    Range().write(inbox / "pair", received=[{"files": "e_{angle}.csv"}])
    assert scheduled(inbox, out)["pair"].state == "written"
    return inbox, out


def test_an_idle_pass_reads_nothing_and_writes_only_its_time(done, monkeypatch):
    inbox, out = done
    reads = [spy(monkeypatch, *one) for one in [(provenance, "sha256"), (scan, "read_document")]]
    reads.append(spy(monkeypatch, ledger, "read_attributes"))
    files = {path: path.stat().st_mtime_ns for path in out.rglob("*.*") if path.is_file()}
    del files[out / "index.html"], files[out / ".chirpproc" / "passes.json"]
    outcome = scheduled(inbox, out, settle=3600)["pair"]
    assert (outcome.state, outcome.known) == ("current", True)
    assert outcome.message == open_report(out / "pair.nc").attrs["summary"]
    assert reads == [[], [], []]
    assert {path: path.stat().st_mtime_ns for path in files} == files


def test_contents_decide_and_not_dates(done, monkeypatch):
    inbox, out = done
    file, manifest = inbox / "pair" / "e_0.csv", inbox / "pair" / "measurement.yaml"
    file.touch()
    manifest.write_text(manifest.read_text().replace("3.0 m", "300 cm") + "# a remark\n")
    assert scheduled(inbox, out)["pair"].state == "current"

    hashed, status = spy(monkeypatch, provenance, "sha256"), file.stat()
    file.write_text(file.read_text()[:-6] + "7" + file.read_text()[-5:].replace("e-0", "E-0"))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert file.stat().st_size == status.st_size
    assert scheduled(inbox, out)["pair"].state == "written"
    assert hashed.count(file) == 1


def test_a_new_version_or_a_new_match_of_a_pattern_is_new_work(done, monkeypatch):
    inbox, out = done
    write_waveform(inbox / "pair" / "e_5.csv", *Range().received(5))
    assert scheduled(inbox, out)["pair"].state == "written"
    assert open_report(out / "pair.nc").sizes["capture"] == 2
    for module in (scan, provenance):
        monkeypatch.setattr(module, "__version__", "99")
    assert scheduled(inbox, out)["pair"].state == "written"


def test_a_pattern_of_folders_finds_a_new_folder(tmp_path):
    path = Range().write(tmp_path / "pair", received=[{"files": "../scans/*/e_{angle}.csv"}])
    for angle in (0, 5):
        (tmp_path / "scans" / str(angle)).mkdir(parents=True)
        write_waveform(tmp_path / "scans" / str(angle) / f"e_{angle}.csv", *Range().received(angle))
        assert scheduled(path, tmp_path / "out")["pair"].state == "written"


@pytest.mark.parametrize("content", [None, "{", '{"version": 2, "entries": []}'])
def test_a_folder_without_a_usable_ledger_keeps_its_reports(done, content):
    inbox, out = done
    shutil.rmtree(out / ".chirpproc") if content is None else (out / ".chirpproc" / "ledger.json").write_text(content)
    assert scheduled(inbox, out)["pair"].state == "current"
    assert json.loads((out / ".chirpproc" / "ledger.json").read_text())["version"] == 1


def test_a_lost_page_is_drawn_again_and_a_lost_report_made_again(done):
    inbox, out = done
    page, data = (out / "pair.html").read_bytes(), (out / "pair.nc").read_bytes()
    (out / "pair.html").unlink()
    scheduled(inbox, out)
    assert ((out / "pair.html").read_bytes(), (out / "pair.nc").read_bytes()) == (page, data)
    (out / "pair.nc").write_bytes(data[:5000])
    assert scheduled(inbox, out)["pair"].state == "written"


def test_a_replaced_report_stays_retrievable(done):
    inbox, out = done
    signed = {ending: (out / f"pair.{ending}").read_bytes() for ending in ("nc", "html")}
    Range(seed=1).write(inbox / "pair")
    scheduled(inbox, out)
    for ending, content in signed.items():
        (kept,) = (out / "history" / "pair").glob(f"2*.{ending}")
        assert kept.read_bytes() == content != (out / f"pair.{ending}").read_bytes()
    batch.run(inbox, out, force=True)
    assert len(list((out / "history" / "pair").glob("*.nc"))) == 2
    assert (out / "history" / "pair" / "index.html").read_text(encoding="utf-8").count(">netCDF<") == 2


def test_a_broken_measurement_is_news_once_and_is_retried_when_it_changes(done, monkeypatch):
    inbox, out = done
    file = inbox / "pair" / "e_0.csv"
    content = file.read_text()
    file.write_text("")
    write_manifest(inbox / "typo", {"kind": "antena"})
    first = scheduled(inbox, out)
    assert [(one.state, one.known) for one in first.values()] == [("error", False)] * 2

    tries = spy(monkeypatch, processing, "provenance")
    assert [(one.state, one.known) for one in scheduled(inbox, out, settle=3600).values()] == [("error", True)] * 2
    assert tries == []
    # A run on something else leaves them in the index.
    batch.run(Range().write(inbox / "other"), out)
    row = index(out)["pair"]
    assert (row["verdict"], row["report"]) == ("error", "stale")
    assert "e_0.csv: the file is empty" in row["result"]
    assert list(index(out))[-1] == "other"

    file.write_text(content)
    shutil.rmtree(inbox / "typo")
    assert scheduled(inbox, out)["pair"].state == "current"
    assert {name: row["report"] for name, row in index(out).items()} == {"pair": "current", "other": "current"}


def test_a_renamed_measurements_old_report_is_stale(done):
    inbox, out = done
    Range().write(inbox / "pair", name="renamed")
    scheduled(inbox, out)
    assert {name: row["report"] for name, row in index(out).items()} == {"pair": "stale", "renamed": "current"}


def test_files_being_copied_wait_and_do_not_hold_up_the_rest(tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    for name in ("growing", "lacking", "scan", "whole"):
        Range().write(inbox / name, received=[{"files": "e_{angle}.csv"}])
    (inbox / "lacking" / "source.csv").rename(inbox / "lacking" / "big.bin")
    shutil.copy(inbox / "scan" / "e_0.csv", inbox / "scan" / ".e_5.csv.Ab3dEf")
    shutil.copy(inbox / "whole" / "e_0.csv", inbox / "whole" / "run.log")
    with (
        copying(inbox / "growing" / "e_0.csv"),
        copying(inbox / "lacking" / "big.bin"),
        copying(inbox / "scan" / ".e_5.csv.Ab3dEf"),
        copying(inbox / "whole" / "run.log"),
    ):
        assert [one.state for one in scheduled(inbox, out, settle=2).values()] == ["waiting"] * 3 + ["written"]
    assert index(out)["growing"]["verdict"] == "waiting"
    (inbox / "lacking" / "big.bin").rename(inbox / "lacking" / "source.csv")
    (inbox / "scan" / ".e_5.csv.Ab3dEf").rename(inbox / "scan" / "e_5.csv")
    assert [one.state for one in scheduled(inbox, out).values()] == ["written"] * 3 + ["current"]


def test_files_that_change_while_they_are_read_give_no_report(tmp_path, monkeypatch):
    path = Range().write(tmp_path / "pair")

    def hash_and_change(manifest):
        attributes = provenance.provenance(manifest)
        write_waveform(path.with_name("e_0.csv"), *Range(seed=time.time_ns()).received())
        return attributes

    monkeypatch.setattr(processing, "provenance", hash_and_change)
    assert "its files changed while they were read" in batch.run(path, tmp_path / "out")[0].message
    assert scheduled(path, tmp_path / "out")["pair"].state == "waiting"
    assert not (tmp_path / "out" / "pair.nc").exists()


def test_data_without_a_manifest_is_listed_until_it_has_one(tmp_path):
    inbox = tmp_path / "inbox"
    out = inbox / "reports"
    inbox.mkdir()
    assert scheduled(inbox, out) == {}
    manifest = Range().write(inbox / "pair")
    manifest.rename(tmp_path / "aside.yaml")
    (inbox / "dropped.csv").write_text("1,2")
    (inbox / "photos").mkdir()
    (inbox / "photos" / "range.jpg").write_text("")
    waiting = scheduled(inbox, out)
    assert {name: one.state for name, one in waiting.items()} == {"inbox/": "waiting", "pair/": "waiting"}
    assert index(out)["pair/"]["result"].startswith("No manifest names e_0.csv, source.csv.")
    assert f"chirpproc new {inbox / 'pair'}" in index(out)["pair/"]["result"].replace('"', "")
    assert batch.exit_status(waiting.values()) == 0

    (tmp_path / "aside.yaml").rename(manifest)
    (inbox / "dropped.csv").rename(inbox / "pair" / "spare.csv")
    assert list(scheduled(inbox, out)) == list(index(out)) == ["pair"]


@pytest.mark.parametrize(("failures", "states"), [(2, ["written", "current"]), (3, ["error", "written"])])
def test_a_transient_error_is_retried_at_once_and_then_at_the_next_pass(tmp_path, monkeypatch, failures, states):
    path = Range().write(tmp_path / "pair")
    left, opening = [OSError(errno.ESTALE, "Stale file handle")] * failures, Path.open

    def flaky(file, *arguments, **options):
        if file.name == "e_0.csv" and left:
            raise left.pop()
        return opening(file, *arguments, **options)

    monkeypatch.setattr(Path, "open", flaky)
    monkeypatch.setattr(faults, "_PAUSES", (0, 0))
    assert [scheduled(path, tmp_path / "out")["pair"].state for _ in states] == states


def test_files_that_kill_the_process_do_not_block_every_pass(tmp_path):
    path = Range().write(tmp_path / "pair")
    code = "import os, sys; from chirpproc import batch; batch.processing.provenance = lambda _: os._exit(9)"
    code += "; batch.run(*sys.argv[1:], settle=0)"
    for _ in range(3):
        assert subprocess.run([sys.executable, "-c", code, path, tmp_path / "out"]).returncode == 9
    assert "the process was killed" in scheduled(path, tmp_path / "out")["pair"].message
    path.touch()
    assert scheduled(path, tmp_path / "out")["pair"].state == "written"


def test_a_scheduled_pass_does_not_queue_behind_another_run(done):
    inbox, out = done
    with locked(out, wait=True), pytest.raises(batch.BusyError):
        scheduled(inbox, out)


def test_an_instruments_index_csv_is_left_alone(tmp_path):
    path = Range().write(tmp_path, name="pair", source={"file": "index.csv"})
    content = (tmp_path / "source.csv").rename(tmp_path / "index.csv").read_bytes()
    assert batch.run(path, tmp_path)[0].state == "written"
    assert (tmp_path / "index.csv").read_bytes() == content
    assert "chirpproc-index.csv" in (tmp_path / "index.html").read_text()


def test_a_new_match_of_a_pattern_in_a_named_manifest_is_new_work(tmp_path):
    pair, radio = tmp_path / "pair", tmp_path / "radio"
    Range().write(pair, received={"files": "runs/*/e_0.csv"})
    (pair / "runs" / "1").mkdir(parents=True)
    shutil.copy(pair / "e_0.csv", pair / "runs" / "1")
    keys = {"antenna": "../pair/measurement.yaml", "pulser": {"file": "../pair/source.csv"}, "repetition_rate": "1 kHz"}
    write_manifest(radio, {"kind": "radiated-emission", "name": "radio", **keys})
    time.sleep(0.2)  # until then the files' times are not trusted
    assert [batch.run(radio, tmp_path / "out")[0].state for _ in range(2)] == ["written", "current"]
    shutil.copytree(pair / "runs" / "1", pair / "runs" / "2")
    assert batch.run(radio, tmp_path / "out")[0].state == "written"
