"""A process that ends a run which hangs or has lost its ``serve``. The system then frees the output folder.

A thread could not do it: a library that waits for a lost network share may hold the interpreter's lock.
"""

import math
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from uuid import UUID

import psutil

from .runtime import apart_from_terminal, take_standard_input

SERVE_VARIABLE = "CHIRPPROC_SERVE_PROCESS"
# Prefect sets this in a process that it starts for one run.
RUN_VARIABLE = "PREFECT__FLOW_RUN_ID"


@cache
def start() -> Callable[[float], None]:
    """Watch this process until it ends. Return a function that allows it so many seconds until its next call."""
    command = [sys.executable, "-m", __name__, str(os.getpid())]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, bufsize=0, **apart_from_terminal()
    )

    def allow(seconds: float) -> None:
        assert process.stdin is not None
        with suppress(OSError):
            process.stdin.write(f"{seconds}\n".encode())

    return allow


def kill_family(process: psutil.Process) -> None:
    """Kill a process and its descendants, apart from the one that calls."""
    caller = psutil.Process()
    # In a virtual environment on Windows the caller's parent is a launcher, which takes its child with it.
    spared = {caller, caller.parent()} - {process}
    for member in [*process.children(recursive=True), process]:
        if member not in spared:
            with suppress(psutil.Error):
                member.kill()


def _watch(run: psutil.Process, serve: int | None) -> None:
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    pipe, starters = take_standard_input(), _starters(run, serve)

    def listen() -> None:
        for line in pipe:
            lines.put(line)
        lines.put(b"")

    threading.Thread(target=listen, daemon=True).start()
    # Seconds are counted and not read from a clock, which may jump, or run on while the machine sleeps.
    allowed, silent = math.inf, 0
    while all(map(_is_alive, starters)):
        try:
            if not (line := lines.get(timeout=1)):
                return
            allowed, silent = float(line), 0
        except queue.Empty:
            silent += 1
        if silent > allowed:
            with suppress(Exception):  # the folder is freed even if the server cannot be told
                _report(f"The run finished nothing for {allowed:g} s, and was ended. See `timeout` in the site file")
            break
    kill_family(run)


def _starters(run: psutil.Process, serve: int | None) -> list[int]:
    """Return ``serve`` and the processes between it and the run. On Windows there is a shell, and Prefect ends that."""
    if serve is None:
        return []
    between: list[int] = []
    with suppress(psutil.Error):
        parent = run.parent()
        while parent:
            if parent.pid == serve:
                return [serve, *between]
            between.append(parent.pid)
            parent = parent.parent()
    return [serve]


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.pid_exists(pid) and (os.name == "nt" or psutil.Process(pid).status() != "zombie"))
    except psutil.NoSuchProcess:
        return False


def _report(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
    identity = UUID(os.environ[RUN_VARIABLE])
    os.environ["PREFECT_CLIENT_MAX_RETRIES"] = "1"

    from prefect.client.orchestration import get_client
    from prefect.states import Crashed

    with get_client(sync_client=True) as client:
        if client.read_flow_run(identity).end_time is None:
            client.set_flow_run_state(identity, Crashed(name="TimedOut", message=message), force=True)


if __name__ == "__main__":
    _watch(psutil.Process(int(sys.argv[1])), int(os.environ.get(SERVE_VARIABLE, 0)) or None)
    os._exit(0)  # the thread that listens may still wait
