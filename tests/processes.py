"""What the tests with real processes share."""

import json
import os
import signal
import socket
import ssl
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial

import httpx
import psutil

from support import script, write_manifest


def wait_for(condition, explain=lambda: "", seconds=240, pause=0.2):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(pause)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def copying(path):
    """Write a file again a line at a time, as a slow copy does, and finish it when the block ends."""
    lines = path.read_bytes().splitlines(keepends=True)
    stop = threading.Event()

    def copy():
        with file:
            for line in lines[len(lines) // 2 :]:
                stop.wait(0.1)
                file.write(line)

    file = path.open("wb", buffering=0)
    file.writelines(lines[: len(lines) // 2])
    thread = threading.Thread(target=copy)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def write_sweep(folder, angles, bandwidths):
    fixed = {"elements": 133, "spacing": "1.5 cm", "carrier": "10 GHz", "pulse_width": "0.1 us", "steering": "phase"}
    grid = {
        "scan_angle": {"start": "10 deg", "stop": "60 deg", "count": angles},
        "chirp_bandwidth": {"start": "100 MHz", "stop": "700 MHz", "count": bandwidths},
    }
    sweep = {"kind": "sweep", "name": "grid", "model": "phased-array", "fixed": fixed, "grid": grid}
    return write_manifest(folder, sweep)


def environment(home):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return inherited | {"PREFECT_HOME": str(home), "DO_NOT_TRACK": "1"}


@contextmanager
def serving(folder, arguments, stop, *, to_all=False, status=0, **variables):
    """Run ``chirpproc serve``, stop it by a signal, and require that no process of its family is left.

    SIGINT goes to its process group, as a terminal sends it. ``to_all`` signals each process, as systemd does.
    """
    log = folder / "serve.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [script("chirpproc"), "serve", *map(str, arguments)],
            cwd=folder,
            env=environment(folder / "home") | variables,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    parent, said = psutil.Process(process.pid), partial(log.read_text, errors="replace")
    try:
        wait_for(lambda: "Ctrl+C" in said() or process.poll() is not None, said)
        assert process.poll() is None, said()
        yield log, parent
    finally:
        children = parent.children(recursive=True) if process.poll() is None else []
        with suppress(ProcessLookupError):
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        for child in children if to_all else ():
            with suppress(psutil.NoSuchProcess):
                child.send_signal(stop)
        try:
            ended = process.wait(60)
            wait_for(lambda: not any(map(_lives, children)), lambda: list(filter(_lives, children)), seconds=30)
        finally:
            for left in filter(_lives, [parent, *children]):
                left.kill()
    assert ended == (-stop if stop == signal.SIGKILL else status)
    assert "Traceback" not in said(), said()


def _lives(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def holder(parent, out):
    """Wait for the run that holds an output folder, and return its process."""

    def find():
        for child in parent.children():
            with suppress(psutil.Error):
                if any(file.path == str(out / ".chirpproc" / "lock") for file in child.open_files()):
                    return child
        return None

    return wait_for(find, pause=0.05)


class Api:
    """A Prefect server on loopback."""

    def __init__(self, port, secret=None):
        self.port, self.address = port, f"http://127.0.0.1:{port}/api"
        self._auth = secret and tuple(secret.split(":"))
        self._no_certificates = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # loading them would take most of a request

    def request(self, method, route, body=None):
        def answer():
            options = {"auth": self._auth, "timeout": 60, "trust_env": False, "verify": self._no_certificates}
            response = httpx.request(method, f"{self.address}/{route}", json=body, **options)
            return response.status_code != 503 and response  # 503 is the answer while SQLite is locked

        response = wait_for(answer).raise_for_status()
        return response.json() if response.content else None

    def ask(self, route, **body):
        return self.request("POST", route, body)

    def deployment(self, name):
        return self.request("GET", f"deployments/name/{name}")

    def start(self, deployment, **body):
        return self.ask(f"deployments/{self.deployment(deployment)['id']}/create_flow_run", **body)

    def read(self, run):
        return self.request("GET", f"flow_runs/{run['id']}")

    def ended(self, run):
        wait_for(lambda: self.read(run)["end_time"], lambda: self.read(run), pause=0.5)
        return self.read(run)

    def run(self, deployment, **parameters):
        """Return a run of a deployment once it has ended."""
        return self.ended(self.start(deployment, parameters=json.loads(json.dumps(parameters, default=str))))

    def runs(self, deployment, **conditions):
        chosen = conditions | {"deployment_id": {"any_": [self.deployment(deployment)["id"]]}}
        return self.ask("flow_runs/filter", flow_runs=chosen, sort="EXPECTED_START_TIME_ASC")

    def artifact(self, key):
        return self.ask("artifacts/filter", artifacts={"key": {"any_": [key]}}, sort="CREATED_DESC")[0]["data"]
