"""A schedule that is killed and started again, with its own Prefect server, behind a stand-in for a web proxy."""

import select
import signal
import socket
import subprocess
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest
from processes import Api, environment, free_port, holder, serving, wait_for

from support import Range

SCHEDULE = "process-lab-data/scheduled"
SECRET = "lab:only-for-this-test"


@pytest.fixture
def proxy():
    """The environment of a machine behind a proxy, which must get no connection."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        variables = {f"{scheme}_proxy": address for scheme in ("http", "https", "all")} | {"no_proxy": "x.invalid"}
        yield variables | {name.upper(): value for name, value in variables.items()}
        assert select.select([listener], [], [], 0)[0] == []


def test_the_next_pass_works_after_a_kill_in_mid_pass(tmp_path, proxy):
    Range().write(tmp_path / "inbox" / "pair", name="Jürgen-50Ω")
    api, out, site = Api(free_port(), SECRET), tmp_path / "out", tmp_path / "site.yaml"
    arguments = ["--inbox", "inbox", "--out", "out", "--port", api.port, "--site", site, "--every", "24h"]
    variables = proxy | {"PREFECT_SERVER_API_AUTH_STRING": SECRET, "PYTHONIOENCODING": "cp1252"}  # as on Windows

    def fall_due(hours_ago):
        due = {"scheduled_time": (datetime.now(UTC) - timedelta(hours=hours_ago)).isoformat()}
        return api.start(SCHEDULE, state={"type": "SCHEDULED", "state_details": due}, tags=["auto-scheduled"])

    site.write_text("settle: 1 h")  # a pass then holds the folder until it is ended
    with serving(tmp_path, arguments, signal.SIGKILL, **variables) as (log, parent):
        assert httpx.post(f"{api.address}/flows/filter", trust_env=False).status_code == 401
        # Version 0.2 registered this limit, whose slot a killed pass never gives back.
        limit = {"concurrency_limit": 1, "concurrency_options": {"collision_strategy": "CANCEL_NEW"}}
        api.request("PATCH", f"deployments/{api.deployment(SCHEDULE)['id']}", limit)
        killed = fall_due(0)
        holder(parent, out)
        before = api.deployment(SCHEDULE)
        assert before["global_concurrency_limit"]["active_slots"] == 1
    assert not (out / "Jürgen-50Ω.nc").exists()

    site.write_text("settle: 0 s")
    (tmp_path / "inbox").rename(tmp_path / "share")  # it comes up later than the machine
    with serving(tmp_path, arguments, signal.SIGTERM, to_all=True, **variables) as (log, parent):
        assert "the inbox inbox is away" in log.read_text("cp1252")
        (tmp_path / "share").rename(tmp_path / "inbox")
        assert api.read(killed)["state_type"] == "CRASHED"
        assert api.deployment(SCHEDULE)["global_concurrency_limit"] is None
        overdue = [fall_due(hours)["id"] for hours in (4, 3, 2, 1)]
        assert api.ended({"id": overdue[0]})["state_type"] == "COMPLETED"
        assert (out / "Jürgen-50Ω.nc").exists()
        assert len(api.runs(SCHEDULE, id={"any_": overdue})) == 1
        assert api.deployment(SCHEDULE)["schedules"][0]["schedule"] == before["schedules"][0]["schedule"]

        line = next(line for line in log.read_text("cp1252").splitlines() if "deployment run" in line)
        elsewhere = environment(tmp_path / "other-home") | proxy | {"PREFECT_API_AUTH_STRING": SECRET}
        assert subprocess.run(line, shell=True, env=elsewhere, capture_output=True, timeout=240).returncode == 0
        assert SECRET not in log.read_text("cp1252")

        site.write_text("settle: 1 h")
        Range().write(tmp_path / "inbox" / "later")
        last = fall_due(0)
        wait_for(lambda: api.read(last)["state_type"] == "RUNNING")
        holder(parent, out)
    assert log.read_text("cp1252").count("All deployments have been paused") == 2
    assert r"Jürgen-50\u03a9 (written)" in log.read_text("cp1252")


def test_serve_ends_with_its_server_for_the_system_to_start_it_again(tmp_path):
    arguments = ["--inbox", tmp_path, "--out", "out", "--port", (api := Api(free_port())).port]
    with serving(tmp_path, arguments, signal.SIGTERM, status=2) as (log, parent):
        wait_for(lambda: all(api.deployment(name)["last_polled"] for name in (SCHEDULE, "parameter-sweep/manual")))
        next(child for child in parent.children() if "server" in child.cmdline()).kill()
        wait_for(lambda: parent.status() == psutil.STATUS_ZOMBIE, log.read_text)
    assert "the Prefect server has stopped" in log.read_text()
