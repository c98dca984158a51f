"""The rules of Windows' files. Where a system lacks one, a stand-in makes it hold."""

import errno
import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import pytest
import xarray as xr
from folders import index, scheduled, text_of, tone

from chirpproc import InputError, batch
from chirpproc.batch import fingerprints, publishing
from chirpproc.reports import open_report, write_report

pytestmark = pytest.mark.usefixtures("plain_pages")


@pytest.fixture
def lab(tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    tone(inbox / "a")
    assert scheduled(inbox, out)["a"].verdict == "pass"
    return inbox, out


@contextmanager
def held(path, readable=True):
    """Hold a file open as another program does, so that it cannot be replaced, and perhaps not be read."""
    if sys.platform == "win32":
        import _winapi

        handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, int(readable), 0, _winapi.OPEN_EXISTING, 0, 0)
        try:
            yield
        finally:
            _winapi.CloseHandle(handle)
        return

    def refusing(function):
        def call(*given, **options):
            if path in given:
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return function(*given, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("replace",) if readable else ("replace", "open"):
            patch.setattr(Path, name, refusing(getattr(Path, name)))
        yield


def verdicts(out, name):
    return open_report(out / f"{name}.nc").attrs["verdict"], text_of(out / f"{name}.html").split()[0]


@pytest.mark.parametrize("temporary", ["temp", "témp"])
def test_folders_and_names_outside_ascii(tmp_path, monkeypatch, temporary):
    def ascii_only(path, *given, library=netCDF4.Dataset, **options):
        assert str(path).isascii()
        return library(path, *given, **options)

    monkeypatch.setattr("chirpproc.kinds.common.netcdf.netCDF4", SimpleNamespace(Dataset=ascii_only))
    (tmp_path / temporary).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / temporary))
    inbox, out, name = tmp_path / "天线", tmp_path / "Jürgen", "horn-45°"
    for level, verdict in ((-30, "pass"), (-20, "fail")):
        tone(inbox / name, level)
        assert [scheduled(inbox, out)[name].state for _ in range(2)] == ["written", "current"]
        assert (index(out)[name]["verdict"], *verdicts(out, name)) == (verdict,) * 3
    assert "pass" in text_of(out / "history" / name / "index.html")
    write_report(open_report(out / f"{name}.nc"), tmp_path / "plain.nc")
    xr.testing.assert_identical(open_report(tmp_path / "plain.nc"), open_report(out / f"{name}.nc"))
    assert list((tmp_path / temporary).iterdir()) == []


@pytest.mark.parametrize("readable", [True, False])
@pytest.mark.parametrize("name", ["index.csv", "index.html"])
def test_an_open_index_holds_up_nothing_else(lab, caplog, name, readable):
    inbox, out = lab
    tone(inbox / "b", -20)
    with held(out / name, readable):
        assert not scheduled(inbox, out)["b"].known
        assert scheduled(inbox, out)["b"].known
    assert f"{name}: it cannot be replaced" in caplog.text
    if name == "index.csv":
        assert "1 fail" in text_of(out / "index.html")
        assert "index.csv is out of date" in text_of(out / "index.html")
    else:
        assert index(out)["b"]["verdict"] == "fail"
    scheduled(inbox, out)
    assert index(out)["b"]["verdict"] == "fail"
    assert "out of date" not in text_of(out / "index.html")
    assert not (out / "chirpproc-index.csv").exists()


@pytest.mark.parametrize("readable", [True, False])
@pytest.mark.parametrize("name", ["a.nc", "a.html"])
def test_a_page_agrees_with_its_report_while_either_is_open(lab, name, readable):
    inbox, out = lab
    tone(inbox / "a", -20), tone(inbox / "b")
    with held(out / name, readable):
        outcomes = scheduled(inbox, out)
    assert [one.state for one in outcomes.values()] == ["error", "written"]
    assert f"{name}: it cannot be replaced, as it is open in another program" in outcomes["a"].message
    assert verdicts(out, "a") == ("pass", "pass")
    assert (index(out)["a"]["verdict"], index(out)["a"]["report"]) == ("error", "stale")
    assert scheduled(inbox, out)["a"].state == "written"
    assert verdicts(out, "a") == ("fail", "fail")
    assert len(list((out / "history" / "a").glob("*.nc"))) == 1
    assert list(out.glob("*.part")) == []


def test_a_ledger_that_cannot_be_read_is_not_erased(lab):
    inbox, out = lab
    with held(out / ".chirpproc" / "ledger.json", readable=False), pytest.raises(InputError, match="cannot be read"):
        scheduled(inbox, out)
    assert scheduled(inbox, out)["a"].known


@pytest.mark.parametrize("ending", [".nc", ".html"])
def test_a_run_that_ends_between_the_two_files_leaves_no_verdict_on_the_page(lab, monkeypatch, ending):
    inbox, out = lab
    tone(inbox / "a", -20)
    placing = publishing.put_in_place
    with monkeypatch.context() as patch:
        patch.setattr(publishing, "put_in_place", lambda *two: sys.exit() if two[1].suffix == ending else placing(*two))
        with pytest.raises(SystemExit):
            scheduled(inbox, out)
    assert "This report is being replaced" in text_of(out / "a.html")
    assert not scheduled(inbox, out)["a"].known
    assert verdicts(out, "a") == ("fail", "fail")


@pytest.mark.parametrize("keeps_change_time", [True, False])
def test_a_trace_replaced_by_one_of_the_same_size_and_date(tmp_path, monkeypatch, keeps_change_time):
    def stat(path):
        """As FAT and Samba answer, with the time of modification for that of change."""
        real = os.stat(path)  # noqa: PTH116
        return SimpleNamespace(st_size=real.st_size, st_mtime_ns=real.st_mtime_ns, st_ctime_ns=10**18, st_ino=1)

    if not keeps_change_time:
        monkeypatch.setattr(fingerprints, "os", SimpleNamespace(stat=stat))
        monkeypatch.setattr(fingerprints, "change_time", lambda _: 10**18)
    manifest, trace = tone(tmp_path / "a"), tmp_path / "a" / "trace.csv"
    for level, verdict in ((b",-30", "pass"), (b",-20", "fail")):
        trace.write_bytes(trace.read_bytes().replace(b",-30", level))
        os.utime(trace, ns=(10**18, 10**18))
        time.sleep(0.1)  # until then the files' times are not trusted
        (outcome,) = batch.run(manifest, tmp_path / "out")
        assert (outcome.state, outcome.verdict) == ("written", verdict)


@pytest.mark.parametrize(("first", "second"), [("Horn", "horn"), ("côté", "co\u0302te\u0301")])
def test_names_that_differ_in_case_or_composition_do_not_replace_each_other(tmp_path, first, second):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    batch.run(tone(inbox / "1", name=first), out)
    assert "is taken in the output folder by" in batch.run(tone(inbox / "2", -20, name=second), out)[0].message
    assert [one.state for one in batch.run(inbox, out)] == ["current", "error"]
    assert verdicts(out, first) == ("pass", "pass")

    # A measurement's own name may change so.
    (inbox / "2" / "measurement.yaml").unlink()
    tone(inbox / "1", -20, name=second)
    assert [batch.run(inbox, out)[0].state for _ in range(2)] == ["written", "current"]
    assert [file.stem for file in out.glob("*.nc")] == [second]
    assert {name: row["report"] for name, row in index(out).items() if row["page"]} == {second: "current"}
    assert "earlier" in text_of(out / "index.html")
