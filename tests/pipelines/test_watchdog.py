import os
import subprocess
import sys

import psutil
from processes import wait_for

from chirpproc_pipelines.watchdog import SERVE_VARIABLE

RUN = """
import time
from chirpproc_pipelines import watchdog
allow = watchdog.start()
for _ in range({beats}):
    allow(1)
    time.sleep(0.1)
print("alive", flush=True)
time.sleep(100)
"""


def test_a_run_lives_while_it_makes_progress_and_is_ended_when_it_stops():
    done = subprocess.run([sys.executable, "-c", RUN.format(beats=35)], capture_output=True, text=True, timeout=90)
    assert done.returncode != 0
    assert done.stdout.strip() == "alive"
    assert "finished nothing for 1 s" in done.stderr


def test_a_run_ends_with_the_shell_that_started_it():
    """On Windows Prefect starts a run through a shell, and ends only that."""
    shell = [sys.executable, "-c", "import subprocess, sys; subprocess.run(sys.argv[1:])"]
    command = [*shell, sys.executable, "-c", RUN.format(beats=0)]
    with subprocess.Popen(command, env=os.environ | {SERVE_VARIABLE: str(os.getpid())}, stdout=subprocess.PIPE) as top:
        top.stdout.readline()
        watchdog = psutil.Process(top.pid).children(recursive=True)[-1]
        wait_for(lambda: watchdog.num_threads() > 1)  # it listens once it knows whom to watch
        top.kill()
        assert top.communicate(timeout=60)[0] == b""  # the pipe closes when the run ends
