"""Batches and sweeps on real dask workers, on loopback."""

import os
import pty
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from processes import wait_for, write_sweep

from chirpproc import InputError, batch
from chirpproc.analyses import analyse
from chirpproc.reports import open_report
from chirpproc_pipelines import clients, cluster
from support import Range, chirpproc, script


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """The manifest of a grid that takes a few seconds, and its report from this process alone."""
    path = write_sweep(tmp_path_factory.mktemp("sweep"), angles=15, bandwidths=16)
    return path, analyse(path)


@pytest.fixture(scope="module")
def scheduler():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=2, **options) as local, Client(local) as client:
        yield client


def start(*arguments, **options):
    return subprocess.Popen([script("chirpproc"), "run", *map(str, arguments)], **options)


def stored(out):
    return list(out.glob(".chirpproc/sweeps/*/*/*.npz"))


def test_local_workers_give_the_same_numbers_and_listen_on_loopback_alone(sweep, tmp_path, monkeypatch):
    manifests = [Range(seed=seed).write(tmp_path / "inbox" / f"pair-{seed}") for seed in range(3)]
    Range().write(tmp_path / "inbox" / "bad").with_name("e_0.csv").unlink()
    monkeypatch.setattr(cluster, "_WORTH_BYTES", 0)
    monkeypatch.chdir(tmp_path)
    others = set(psutil.Process().children())
    with cluster.spread(2) as mapper:
        (bad,) = (one for one in batch.run("inbox", "out", mapper=mapper) if one.state == "error")
        assert bad.message.startswith("inbox/bad/e_0.csv: there is no such file")
        workers = [one for one in set(psutil.Process().children()) - others if "spawn_main" in " ".join(one.cmdline())]
        assert len(workers) == 2
        sockets = [one for process in (psutil.Process(), *workers) for one in process.net_connections()]
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
        batch.run(sweep[0], "out", sweep_options=mapper.sweep_options | {"force_mapper": True})
    assert psutil.wait_procs(workers, 60)[1] == []
    for path in manifests:
        xr.testing.assert_allclose(open_report(f"out/{path.parent.name}.nc"), analyse(path), atol=0)
    xr.testing.assert_equal(open_report("out/grid.nc"), sweep[1])


@pytest.mark.parametrize(
    ("seconds", "left", "pays"), [([], 500, False), ([1.7], 7, False), ([1.7, 0.5], 200, True), ([60], 2, True)]
)
def test_workers_are_started_when_the_time_taken_says_that_they_pay(seconds, left, pays, monkeypatch):
    monkeypatch.setattr(cluster, "_input_bytes", lambda manifests: 0)
    with cluster.spread(2) as mapper:
        assert mapper._workers_pay([None] * left, seconds) == pays


def test_small_work_does_not_pay_for_a_cluster_and_a_terminal_gets_a_bar(tmp_path):
    write_sweep(tmp_path / "inbox" / "grid", angles=2, bandwidths=3)
    for name in ("one", "two"):
        Range().write(tmp_path / "inbox" / name)
    code = "import atexit, sys; atexit.register(lambda: print({'prefect', 'distributed'} & set(sys.modules)))"
    code += "; from chirpproc_pipelines.cli import main; main()"
    command = [sys.executable, "-c", code, "run", "inbox", "--out", "out", "--workers", "2"]
    screen, terminal = pty.openpty()
    options = {"cwd": tmp_path, "env": os.environ | {"TERM": "xterm"}, "stdout": subprocess.PIPE, "stderr": terminal}
    with subprocess.Popen(command, **options) as process, open(screen, "rb", buffering=0) as reader:  # noqa: PTH123
        os.close(terminal)
        drawn = b""
        with suppress(OSError):  # the other end has closed
            while piece := reader.read(4096):
                drawn += piece
        said = process.stdout.read()
    assert b"Measurements" in drawn
    assert b"0/2" in drawn
    assert b"one (written)" in said
    assert said.endswith(b"set()\n")


def test_an_interrupted_sweep_resumes(sweep, tmp_path):
    with start(sweep[0], "--out", tmp_path, "--workers", 1) as process:
        wait_for(lambda: len(stored(tmp_path)) > 2, pause=0.01)
        process.kill()
    assert not (tmp_path / "grid.nc").exists()
    counts = []
    batch.run(sweep[0], tmp_path, progress=lambda label, done, total: counts.append(done))
    assert 0 < counts[0] < counts[-1] == 240
    xr.testing.assert_equal(open_report(tmp_path / "grid.nc"), sweep[1])
    assert stored(tmp_path) == []


def test_an_existing_cluster_gives_the_same_reports(scheduler, tmp_path):
    manifests = [Range(seed=seed).write(tmp_path / "inbox" / f"pair-{seed}") for seed in range(4)]
    result = chirpproc("run", "inbox", "--out", "out", "--scheduler", scheduler.scheduler.address, cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert any(scheduler.run(lambda: "chirpproc.kinds.antenna.analysis" in sys.modules).values())
    for path in manifests:
        xr.testing.assert_allclose(open_report(tmp_path / "out" / f"{path.parent.name}.nc"), analyse(path), atol=0)


def test_a_killed_worker_loses_nothing(sweep, scheduler, tmp_path):
    victim, identity = scheduler.run(os.getpid).popitem()
    with start(sweep[0], "--out", tmp_path, "--scheduler", scheduler.scheduler.address) as process:
        wait_for(lambda: stored(tmp_path) and scheduler.processing()[victim], pause=0.01)
        psutil.Process(identity).kill()
        assert process.wait(240) == 0
    xr.testing.assert_equal(open_report(tmp_path / "grid.nc"), sweep[1])


def test_a_scheduler_that_does_not_answer_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(clients, "_ANSWER_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with cluster.spread(1, address) as mapper, pytest.raises(InputError, match="no dask scheduler answers there"):
            batch.run(Range().write(tmp_path), tmp_path / "out", mapper=mapper)
