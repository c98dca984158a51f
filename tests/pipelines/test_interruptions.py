"""Runs that are killed, overlap or cannot write, as real processes."""

import os
import shutil
import subprocess

import pytest
import xarray as xr
from processes import wait_for

from chirpproc import batch
from chirpproc.reports import open_report
from support import Range, chirpproc, script

NAMES = [f"pair-{number}" for number in range(4)]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """A folder with an ``inbox`` and the ``out`` of one undisturbed run."""
    folder = tmp_path_factory.mktemp("clean")
    for seed, name in enumerate(NAMES):
        Range(seed=seed).write(folder / "inbox" / name)
    batch.run(folder / "inbox", folder / "out")
    return folder


def start(inbox, out):
    command = [script("chirpproc"), "run", inbox, "--out", out, "--workers", "1"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def files(out):
    return {str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*") if path.is_file()}


def assert_same_as_clean(out, clean):
    assert files(out).keys() == files(clean / "out").keys()
    for name in NAMES:
        report, expected = (open_report(folder / f"{name}.nc") for folder in (out, clean / "out"))
        dates = {key: report.attrs[key] for key in ("date_created", "history")}
        xr.testing.assert_identical(report, expected.assign_attrs(dates))
        page = (clean / "out" / f"{name}.html").read_text().replace(expected.date_created, report.date_created)
        assert (out / f"{name}.html").read_text() == page


def test_a_rerun_after_a_kill_gives_the_reports_of_a_clean_run(clean, tmp_path):
    with start(clean / "inbox", tmp_path) as process:
        wait_for(lambda: (tmp_path / "pair-0.nc").exists() and list(tmp_path.glob(".*.part")), pause=0.01)
        process.kill()
    assert list(tmp_path.glob(".*.part"))
    assert 0 < len([open_report(path) for path in tmp_path.glob("*.nc")]) < len(NAMES)
    result = chirpproc("run", clean / "inbox", "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    assert "pair-0 (current)" in result.stdout
    assert_same_as_clean(tmp_path, clean)


def test_two_runs_at_once_agree_and_do_the_work_once(clean, tmp_path):
    with start(clean / "inbox", tmp_path) as one, start(clean / "inbox", tmp_path) as other:
        said = one.communicate(timeout=240)[0] + other.communicate(timeout=240)[0]
    assert (one.returncode, other.returncode) == (0, 0)
    assert (said.count("(written)"), said.count("(current)")) == (len(NAMES), len(NAMES))
    assert_same_as_clean(tmp_path, clean)


@pytest.mark.parametrize("room", [50_000, 0])
def test_a_full_disk_is_a_clear_error_and_harms_no_report(clean, tmp_path, room):
    resource = pytest.importorskip("resource")
    out = shutil.copytree(clean / "out", tmp_path / "out")
    before = files(out)
    result = chirpproc(
        *("run", clean / "inbox" / "pair-0", "--out", out, "--force"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert result.returncode == 2
    assert "pair-0.nc: it cannot be written" in result.stderr
    assert "Traceback" not in result.stderr
    after = files(out)
    assert after.keys() == before.keys()
    assert all(after[name] == content for name, content in before.items() if name.startswith("pair"))


def test_an_unwritable_folder_is_a_clear_error_and_harms_no_report(clean, tmp_path):
    out = shutil.copytree(clean / "out", tmp_path / "out")
    before = files(out)
    # Permissions bind root only once it has given up the right to override them.
    as_user = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    if as_user and not shutil.which("setpriv"):
        pytest.skip("root can write anywhere, and setpriv is not on the PATH")
    out.chmod(0o555)
    command = [*as_user, script("chirpproc"), "run", clean / "inbox" / "pair-0", "--out", out, "--force"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240)
    out.chmod(0o755)
    assert result.returncode == 2
    assert "pair-0.nc: it cannot be written (Permission denied)" in result.stderr
    assert files(out) == before


def test_a_run_replaces_a_report_that_another_process_has_open(clean, tmp_path):
    out = shutil.copytree(clean / "out", tmp_path / "out")
    path = Range(seed=9).write(tmp_path / "pair-0")
    with xr.open_dataset(out / "pair-0.nc") as held:
        assert chirpproc("run", path, "--out", out, "--force").returncode == 0
        xr.testing.assert_equal(held["realized_gain"], open_report(clean / "out" / "pair-0.nc")["realized_gain"])
    assert open_report(out / "pair-0.nc").attrs["manifest_path"] == str(path)
