"""The deployments, against a real Prefect server that ``chirpproc serve`` starts on loopback."""

import json
import shutil
import signal
import socket
import subprocess
import unicodedata
from datetime import UTC, datetime
from pathlib import Path

import pytest
import xarray as xr
from playwright.sync_api import sync_playwright
from processes import Api, environment, free_port, holder, serving, wait_for, write_sweep

from chirpproc.analyses import analyse
from chirpproc.batch import Outcome
from chirpproc.reports import open_report
from chirpproc_pipelines.flows import summary_table
from chirpproc_pipelines.housekeeping import IDLE_TAG, KEPT_IDLE_PASSES
from support import Range, chirpproc, horn_error, needs_shared, write_horn_manifest, write_manifest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    Range().write(folder / "inbox" / "pair")
    api = Api(free_port())
    with serving(folder, ["--inbox", "inbox", "--out", "out", "--port", api.port], signal.SIGTERM) as (log, parent):
        api.folder, api.log, api.parent = folder, log, parent
        yield api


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
    assert r"\<b\>\[x\](http`://`x.invalid)\|" in server.artifact("summary")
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


def test_the_form_of_a_deployment_explains_each_parameter(server):
    fields = server.deployment("process-lab-data/manual")["parameter_openapi_schema"]["properties"]
    assert fields["force"]["description"] == "Redo reports that are current."
    assert all(field["description"].endswith(".") for field in fields.values())


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is on the PATH")
def test_both_of_prefects_interfaces_show_the_summary_as_it_was_written(server):
    texts = [
        "unknown key `gait` | R&D's 3 * 4 < 13 > 2 &amp; &#96; ~~a~~ $a$ _a_ __init__ C:\\lab\\_x\\",
        "<b>x</b> [x](http://x.invalid) ![x](x) WWW.x.invalid a@x.invalid `@@`",
    ]
    table = summary_table([Outcome(Path(), "a_b", "error", text) for text in texts], Path("out"))
    identity = server.ask("artifacts/", type="markdown", data=table)["id"]
    origin = server.address.removesuffix("api")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet).new_page()
        page.route(lambda address: not address.startswith(origin), lambda route: route.abort())
        for interface in ("", "v2/"):
            page.goto(f"{origin}{interface}artifacts/artifact/{identity}", timeout=120_000)
            page.wait_for_selector("td", timeout=120_000)
            assert page.locator("td:nth-child(4)").all_inner_texts() == texts
            assert page.locator("td :is(a, b, img, em, strong, del)").count() == 0


@pytest.mark.parametrize("home", ["the same", "another"])
def test_a_second_serve_with_the_same_names_is_refused(server, tmp_path, home):
    variables = environment(server.folder / "home" if home == "the same" else tmp_path)
    result = chirpproc(
        "serve", "--inbox", tmp_path, "--out", tmp_path, env=variables | {"PREFECT_API_URL": server.address}
    )
    assert result.returncode == 2
    assert f"another `serve` already serves this deployment, for {server.folder / 'inbox'}" in result.stderr
    assert "--name" in result.stderr
    first = server.deployment("process-lab-data/manual")
    assert (first["paused"], first["parameters"]["path"]) == (False, str(server.folder / "inbox"))


def in_a_work_pool(server, name):
    """Register a schedule as configs/prefect.yaml does, in a pool of the same name."""
    server.ask("work_pools/", name=name, type="process")
    flow = server.deployment("process-lab-data/manual")["flow_id"]
    server.ask("deployments/", name=f"{name}-scheduled", flow_id=flow, work_pool_name=name)


def test_deployments_that_a_work_pool_serves_are_refused(server, tmp_path):
    in_a_work_pool(server, "hall")
    server.ask("work_pools/hall/get_scheduled_flow_runs")  # as a worker polls
    wait_for(lambda: server.deployment("process-lab-data/hall-scheduled")["status"] == "READY")
    variables = environment(tmp_path) | {"PREFECT_API_URL": server.address}
    result = chirpproc("serve", "--inbox", tmp_path, "--out", tmp_path, "--name", "hall", env=variables)
    assert result.returncode == 2
    assert "the work pool hall already serves this deployment. Stop" in result.stderr
    assert server.deployment("process-lab-data/hall-scheduled")["work_pool_name"] == "hall"


def test_a_second_inbox_on_a_schedule(server, tmp_path):
    """Its passes pick up a folder once, fail once, leave little when idle, and outlast an inbox that is away."""
    inbox, out, schedule = tmp_path / "inbox", tmp_path / "out", "process-lab-data/roof-scheduled"
    Range().write(inbox / "day" / "dropped")
    write_manifest(inbox / "day" / "broken", {"kind": "antenna"})
    site = tmp_path / "site.yaml"
    site.write_text("{name: roof, inbox: inbox, out: out, cron: 0 0 1 * *, settle: 0 s}")

    def next_pass():
        run = server.run(schedule)
        artifacts = server.ask("artifacts/count", flow_runs={"id": {"any_": [run["id"]]}})
        return run["state_name"], run["state"]["message"], artifacts

    in_a_work_pool(server, "roof")  # no worker polls it, so it is taken over
    with serving(tmp_path, ["--site", site], signal.SIGINT, PREFECT_API_URL=server.address) as (log, parent):
        assert server.deployment(schedule)["work_pool_name"] is None
        assert not any("server" in child.cmdline() for child in parent.children())
        assert "process-lab-data/roof-manual" in log.read_text()
        assert next_pass()[::2] == ("Failed", 2)
        assert "| dropped | written |" in server.artifact("roof-summary")
        state, message, _ = next_pass()
        assert state == "Completed"
        assert "1 of 2 measurements done (1 current), 1 still in error" in message

        for _ in range(KEPT_IDLE_PASSES + 3):
            server.start(schedule, state={"type": "COMPLETED"}, tags=[IDLE_TAG])
        assert next_pass()[::2] == ("Completed", 0)
        assert len(server.runs(schedule, tags={"all_": [IDLE_TAG]})) == KEPT_IDLE_PASSES
        assert len(server.runs(schedule, state={"type": {"any_": ["FAILED"]}})) == 1

        due = datetime.fromtimestamp(json.loads((out / ".chirpproc" / "passes.json").read_text())[0]["due"], UTC)
        assert (due.day, due.hour, due.minute) == (1, 0, 0)

        inbox.rename(tmp_path / "moved")
        assert next_pass()[0] == "Failed"
        assert "is away" in (out / "index.html").read_text(encoding="utf-8")
        (tmp_path / "moved").rename(inbox)
        state, message, _ = next_pass()
        assert (state, "(1 current), 1 still in error" in message) == ("Completed", True)

        # A pass that hangs while it holds the folder is ended, and Ctrl+C cancels the one after it.
        site.write_text("{settle: 3 s, timeout: 1 s}")
        Range().write(inbox / "later")
        hung = server.start(schedule)
        holder(parent, out).suspend()
        assert "finished nothing for 4 s" in server.ended(hung)["state"]["message"]
        site.write_text("{settle: 1 h}")
        interrupted = server.start(schedule)
        wait_for(lambda: server.read(interrupted)["state_type"] == "RUNNING")
        holder(parent, out)
    assert server.read(interrupted)["state_type"] == "CANCELLED"
    assert open_report(out / "dropped.nc").attrs["title"] == "dropped"
    assert not (out / "history").exists()
    assert not (server.folder / "out" / "dropped.nc").exists()
    assert not server.deployment("process-lab-data/manual")["paused"]


def test_listening_beyond_loopback_needs_an_auth_string(tmp_path):
    # The port is taken, so that nothing would listen beyond loopback even if the rule were broken.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        place = ["--host", "0.0.0.0", "--port", taken.getsockname()[1]]
        result = chirpproc("serve", "--inbox", tmp_path, "--out", tmp_path, *place, env=environment(tmp_path))
    assert result.returncode == 2
    assert "listening beyond loopback needs an auth string" in result.stderr
