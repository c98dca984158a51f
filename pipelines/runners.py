"""Starting the deployments' runs as they fall due, and ending them in a bounded time."""

import asyncio
import contextvars
import ctypes
import io
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

import psutil
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.utilities import processutils

from .deployments import POLL_SECONDS
from .server import Server
from .watchdog import kill_family

# How long runs get to end when asked, and how long Prefect then gets to record the end of those that were killed.
_GRACE_SECONDS = 15
_RECORD_SECONDS = 10


def register(scheduled: RunnerDeployment, manual: Sequence[RunnerDeployment]) -> list[Runner]:
    """Register the deployments, and return their runners. The schedule's takes one pass at a time."""
    runners = [Runner(query_seconds=POLL_SECONDS, prefetch_seconds=0, limit=1), Runner(query_seconds=POLL_SECONDS)]
    for runner, deployments in zip(runners, ([scheduled], manual), strict=True):
        for deployment in deployments:
            runner.add_deployment(deployment)
    # Prefect would say this at every poll during a long pass.
    logging.getLogger("prefect.runner").addFilter(lambda record: "(at capacity)" not in str(record.msg))
    logging.getLogger("prefect.FlowRunCancellingObserver").addFilter(_without_traceback)
    return runners


def _without_traceback(record: logging.LogRecord) -> bool:
    """A connection that breaks with its server is no fault of the code, and ``serve`` says what to do."""
    record.exc_info = None
    return True


def run(runners: Sequence[Runner], server: Server) -> None:
    """Run until interrupted, or until the server is lost, and leave no run behind."""
    stop, ended = threading.Event(), threading.Event()
    _pass_on_any_text()
    # The children that are no runs: the server, and on Windows the host of our own console.
    spared = psutil.Process().children()

    def work() -> None:
        if sys.platform != "win32":
            # The runs inherit this, so that a Ctrl+C does not break into them: they are cancelled in good order.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
        try:
            asyncio.run(_run_until(stop, runners))
        except Exception as error:
            logging.getLogger("chirpproc").warning("Prefect's runner has ended: %r", error)
        finally:
            ended.set()

    if sys.platform == "win32":
        # Prefect's handler would pass a Ctrl+C on to the runs as a Ctrl+Break, which kills them in mid-write.
        processutils._win32_ctrl_handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(lambda event: 0)
    # Outside the main thread, Prefect leaves the signals to us, and cannot keep the process from ending.
    threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True).start()
    try:
        while not ended.is_set() and not server.has_ended:
            time.sleep(0.5)
        raise server.lost()
    finally:
        if server.has_ended:
            _kill_runs(spared)
        else:
            stop.set()
            ended.wait(_GRACE_SECONDS)
            _kill_runs(spared)
            ended.wait(_RECORD_SECONDS)


def _pass_on_any_text() -> None:
    """Prefect reads a run's output as UTF-8 and prints it. On Windows a pipe or file has a narrower encoding."""
    os.environ["PYTHONIOENCODING"] = "utf-8:backslashreplace"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


async def _run_until(stop: threading.Event, runners: Sequence[Runner]) -> None:
    tasks = [asyncio.create_task(runner.start()) for runner in runners]
    while not stop.is_set() and not any(task.done() for task in tasks):
        await asyncio.sleep(0.25)

    async def end(runner: Runner, task: asyncio.Task[None]) -> None:
        while not task.done() and runner.last_polled is None:  # it cannot be stopped while it starts
            await asyncio.sleep(0.1)
        if runner.started:
            await runner.astop()
        await task

    await asyncio.gather(*map(end, runners, tasks))


def _kill_runs(spared: Sequence[psutil.Process]) -> None:
    for child in psutil.Process().children():
        if child not in spared:
            with suppress(psutil.Error):
                kill_family(child)
