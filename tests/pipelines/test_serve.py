"""The deployments, against a real Prefect server that ``chirpproc serve`` starts on loopback."""

import json
import os
import signal
import socket
import subprocess
import unicodedata
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import psutil
import pytest
import xarray as xr
from processes import free_port, wait_for, write_sweep

from chirpproc.analyses import analyse
from chirpproc.reports import open_report
from support import Range, chirpproc, horn_error, needs_shared, script, write_horn_manifest, write_manifest


def environment(home):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return inherited | {"PREFECT_HOME": str(home), "DO_NOT_TRACK": "1"}


@contextmanager
def serving(folder, arguments, stop, **variables):
    """Run ``chirpproc serve``, stop it by a signal, and require that no process of its family is left."""
    log = folder / "serve.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [script("chirpproc"), "serve", *map(str, arguments)],
            cwd=folder,
            env=environment(folder / "home") | variables,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    parent = psutil.Process(process.pid)
    try:
        wait_for(lambda: "Ctrl+C" in log.read_text() or process.poll() is not None, log.read_text)
        assert process.poll() is None, log.read_text()
        yield log, parent
    finally:
        children = parent.children(recursive=True) if process.poll() is None else []
        process.send_signal(stop)
        status = process.wait(120)
        left = psutil.wait_procs(children, timeout=30)[1]
        left = [child for child in left if child.status() != psutil.STATUS_ZOMBIE]
        for child in left:
            child.kill()
    assert (status, left) == (-stop if stop == signal.SIGKILL else 0, [])
    assert "Traceback" not in log.read_text()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    Range().write(folder / "inbox" / "pair")
    port = free_port()
    address = f"http://127.0.0.1:{port}/api"
    with serving(folder, ["--inbox", "inbox", "--out", "out", "--port", port], signal.SIGTERM) as (log, parent):

        def ask(route, **body):
            return httpx.post(f"{address}/{route}", json=body, timeout=60).raise_for_status().json()

        def run(deployment, **parameters):
            """Return a run of a deployment once it has ended."""
            identity = httpx.get(f"{address}/deployments/name/{deployment}", timeout=60).json()["id"]
            parameters = json.loads(json.dumps(parameters, default=str))
            started = ask(f"deployments/{identity}/create_flow_run", parameters=parameters)
            ended = {"id": {"any_": [started["id"]]}, "end_time": {"is_null_": False}}
            return wait_for(lambda: ask("flow_runs/filter", flow_runs=ended), log.read_text, pause=0.5)[0]

        def artifact(key):
            return ask("artifacts/filter", artifacts={"key": {"any_": [key]}}, sort="CREATED_DESC")[0]["data"]

        yield SimpleNamespace(**locals())


def test_the_printed_line_gives_the_same_report_as_the_library(server):
    line = next(line for line in server.log.read_text().splitlines() if "deployment run" in line)
    elsewhere = {"cwd": server.folder.parent, "env": environment(server.folder / "other-home")}
    result = subprocess.run(line, shell=True, capture_output=True, timeout=240, **elsewhere)
    assert result.returncode == 0, result.stdout
    expected = analyse(server.folder / "inbox" / "pair" / "measurement.yaml")
    xr.testing.assert_allclose(open_report(server.folder / "out" / "pair.nc"), expected, atol=0)
    assert "| pair | written | none | Boresight gain is valid" in server.artifact("summary")


@needs_shared
def test_the_horn_scan_by_deployment(server, tmp_path):
    run = server.run("process-lab-data/manual", path=write_horn_manifest(tmp_path), out=tmp_path / "out", force=True)
    assert run["state_type"] == "COMPLETED"
    report = open_report(tmp_path / "out" / "horn.nc")
    assert report.sizes["capture"] == 20
    assert horn_error(report) <= 1.6


def test_bad_input_fails_the_run_after_the_rest_is_done_and_each_outcome_is_shown(server):
    day = server.folder / "inbox" / "20240101"
    Range().write(day / "good")
    write_manifest(day / "bad", {"kind": "<b>[x](http://x.invalid)|"})
    run = server.run("process-lab-data/manual", path=20240101, out="day")
    assert run["state_type"] == "FAILED"
    assert (server.folder / "day" / "good.nc").exists()
    assert "&#60;b&#62;&#91;x&#93;(http&#58;//x.invalid)&#124;" in server.artifact("summary")
    table = json.loads(server.artifact("measurements"))
    assert [(row["Measurement"], row["State"]) for row in table] == [
        ("bad/measurement.yaml", "error"),
        ("good", "written"),
    ]
    assert not set(table[0]["Result"]) & set("<>[]`")
    assert "<b>[x](http://x.invalid)|" in unicodedata.normalize("NFKC", table[0]["Result"])

    def tasks():
        found = server.ask("task_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})
        return {task["name"]: task["state_name"] for task in found}

    wait_for(lambda: tasks() == {"bad/measurement.yaml": "Error", "good": "Written"}, tasks)


def test_a_sweep_by_deployment(server):
    path = write_sweep(server.folder / "inbox" / "sweeps", angles=2, bandwidths=3)
    assert server.run("parameter-sweep/manual", out="swept")["state_type"] == "COMPLETED"
    assert [path.name for path in (server.folder / "swept").glob("*.nc")] == ["grid.nc"]
    xr.testing.assert_equal(open_report(server.folder / "swept" / "grid.nc"), analyse(path))


def test_nothing_listens_beyond_loopback(server):
    family = [server.parent, *server.parent.children()]
    listening = [one for process in family for one in process.net_connections() if one.status == "LISTEN"]
    assert {one.laddr.ip for one in listening} == {"127.0.0.1"}


def test_a_port_in_use_is_a_clear_error(server, tmp_path):
    result = chirpproc(
        "serve", "--inbox", tmp_path, "--out", tmp_path, "--port", server.port, env=environment(tmp_path)
    )
    assert result.returncode == 2
    assert f"port {server.port}: it is in use" in result.stderr


def test_a_schedule_picks_up_a_dropped_folder_once_and_fails_once_for_a_broken_one(server, tmp_path):
    """It comes last among those of the shared server, whose deployments it takes over."""
    (tmp_path / "inbox").mkdir()
    (tmp_path / "site.yaml").write_text("{inbox: inbox, out: out, every: 5 s, settle: 1 s}")

    def passes():
        ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        chosen = {"flow_runs": ended, "deployments": {"name": {"any_": ["scheduled"]}}, "sort": "START_TIME_ASC"}
        states = [run["state"] for run in server.ask("flow_runs/filter", **chosen)]
        return [(state["name"], state["message"]) for state in states if "0 of 0" not in state["message"]]

    with serving(tmp_path, ["--site", "site.yaml"], signal.SIGINT, PREFECT_API_URL=server.address) as (log, parent):
        assert not any("server" in child.cmdline() for child in parent.children())
        Range().write(tmp_path / "day" / "dropped")
        write_manifest(tmp_path / "day" / "broken", {"kind": "antenna"})
        (tmp_path / "day").rename(tmp_path / "inbox" / "day")
        wait_for(lambda: len(passes()) > 1, log.read_text, pause=1)
    (first, _), (second, message) = passes()[:2]
    assert (first, second) == ("Failed", "Completed")
    assert "1 of 2 measurements done (1 current), 1 still in error" in message
    assert open_report(tmp_path / "out" / "dropped.nc").attrs["title"] == "dropped"
    assert not (tmp_path / "out" / "history").exists()


def test_listening_beyond_loopback_needs_an_auth_string(tmp_path):
    # The port is taken, so that nothing would listen beyond loopback even if the rule were broken.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        place = ["--host", "0.0.0.0", "--port", taken.getsockname()[1]]
        result = chirpproc("serve", "--inbox", tmp_path, "--out", tmp_path, *place, env=environment(tmp_path))
    assert result.returncode == 2
    assert "listening beyond loopback needs an auth string" in result.stderr


def test_an_auth_string_guards_the_server_and_even_a_kill_leaves_no_server(tmp_path):
    Range().write(tmp_path / "inbox" / "pair")
    port, secret = free_port(), "lab:only-for-this-test"
    arguments = ["--inbox", "inbox", "--out", "out", "--port", port]
    with serving(tmp_path, arguments, signal.SIGKILL, PREFECT_SERVER_API_AUTH_STRING=secret) as (log, _):
        assert httpx.post(f"http://127.0.0.1:{port}/api/flows/filter").status_code == 401
        line = next(line for line in log.read_text().splitlines() if "deployment run" in line)
        variables = environment(tmp_path / "other-home") | {"PREFECT_API_AUTH_STRING": secret}
        assert subprocess.run(line, shell=True, env=variables, capture_output=True, timeout=240).returncode == 0
        assert secret not in log.read_text()
    assert (tmp_path / "out" / "pair.nc").exists()
