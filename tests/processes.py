"""What the tests with real processes share."""

import socket
import threading
import time
from contextlib import contextmanager

from support import write_manifest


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
