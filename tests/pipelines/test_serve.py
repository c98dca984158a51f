"""The deployments, against a real Prefect server that ``chirpproc serve`` starts on loopback."""

import os
import shlex
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import psutil
import pytest
import xarray as xr

from chirpproc.analyses import analyse
from chirpproc.reports import open_report
from support import Range, chirpproc, horn_error, needs_shared, script, write_horn_manifest, write_manifest


def wait_for(condition, log):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.5)


def environment(home):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return inherited | {"PREFECT_HOME": str(home), "DO_NOT_TRACK": "1"}


@contextmanager
def serving(folder, arguments, stop, **variables):
    log = folder / "serve.log"
    command = [script("chirpproc"), "serve", "--inbox", "inbox", "--out", "out", *arguments]
    with log.open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=environment(folder / "home") | variables, stdout=output, stderr=subprocess.STDOUT
        )
    family = [psutil.Process(process.pid)]
    try:
        wait_for(lambda: "Ctrl+C" in log.read_text() or process.poll() is not None, log)
        assert process.poll() is None, log.read_text()
        family += family[0].children(recursive=True)
        yield log, family
    finally:
        process.send_signal(stop)
        left = psutil.wait_procs(family[1:], timeout=60)[1]
        for child in left:
            child.kill()
        status = process.wait(60)
    assert (status, left) == (0, [])
    assert "Traceback" not in log.read_text()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    Range().write(folder / "inbox" / "pair")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with serving(folder, ["--port", str(port)], signal.SIGTERM) as (log, family):
        line = next(line for line in log.read_text().splitlines() if "deployment run" in line)

        def run(*parameters):
            """Paste the printed line into another shell, in another folder."""
            command = line + "".join(f" -p {shlex.quote(parameter)}" for parameter in parameters)
            variables = environment(folder / "other-home")
            return subprocess.run(
                command, shell=True, cwd=folder.parent, env=variables, capture_output=True, timeout=240
            )

        def summary():
            body = {"artifacts": {"key": {"any_": ["summary"]}}, "sort": "CREATED_DESC"}
            return httpx.post(f"http://127.0.0.1:{port}/api/artifacts/filter", json=body).json()[0]["data"]

        yield SimpleNamespace(folder=folder, port=port, family=family, run=run, summary=summary)


def test_the_printed_line_gives_the_same_report_as_the_library(server):
    result = server.run()
    assert result.returncode == 0, result.stdout
    xr.testing.assert_allclose(
        open_report(server.folder / "out" / "pair.nc"), analyse(server.folder / "inbox" / "pair" / "measurement.yaml")
    )
    assert "| pair | written | none | Boresight gain is valid" in server.summary()


@needs_shared
def test_the_horn_scan_by_deployment(server, tmp_path):
    result = server.run(f"path={write_horn_manifest(tmp_path)}", f"out={tmp_path / 'out'}", "force=true")
    assert result.returncode == 0, result.stdout
    report = open_report(tmp_path / "out" / "horn.nc")
    assert report.sizes["capture"] == 20
    assert horn_error(report) <= 1.6


def test_bad_input_fails_the_run_after_the_rest_is_done(server):
    day = server.folder / "inbox" / "20240101"
    Range().write(day / "good")
    write_manifest(day / "bad", {"kind": "<b>[x](http://x.invalid)|"})
    result = server.run("path=20240101", "out=day")
    assert result.returncode != 0
    assert b"'Failed'" in result.stdout
    assert (server.folder / "day" / "good.nc").exists()
    assert "&#60;b&#62;&#91;x&#93;(http&#58;//x.invalid)&#124;" in server.summary()


def test_nothing_listens_beyond_loopback(server):
    listening = [one for process in server.family for one in process.net_connections() if one.status == "LISTEN"]
    assert {one.laddr.ip for one in listening} == {"127.0.0.1"}


def test_a_port_in_use_is_a_clear_error(server, tmp_path):
    result = chirpproc(
        "serve", "--inbox", tmp_path, "--out", tmp_path, "--port", server.port, env=environment(tmp_path)
    )
    assert result.returncode == 2
    assert f"port {server.port}: it is in use" in result.stderr


def test_a_schedule_on_a_configured_server(server, tmp_path):
    Range().write(tmp_path / "inbox" / "scheduled")
    address = f"http://127.0.0.1:{server.port}/api"
    with serving(tmp_path, ["--every", "40s"], signal.SIGINT, PREFECT_API_URL=address) as (log, family):
        assert len(family) == 1
        wait_for(lambda: "Finished in state Completed" in log.read_text(), log)
        time.sleep(3)  # the run's process ends a moment after it says so
    assert open_report(tmp_path / "out" / "scheduled.nc").attrs["title"] == "scheduled"
