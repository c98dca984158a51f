"""Time a whole `chirpproc run` beside the imports that any such program needs, and give its peak memory (POSIX)."""

import argparse
import os
import statistics
import sys
import tempfile
import time

REPEATS = 7


def measure(arguments: list[str]) -> tuple[float, float]:
    """Return the seconds and peak megabytes of one Python process."""
    silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    process = os.posix_spawn(sys.executable, [sys.executable, *arguments], os.environ, file_actions=silence)
    _, status, usage = os.wait4(process, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", help="a manifest or a folder")
    path = parser.parse_args().path
    with tempfile.TemporaryDirectory() as out:
        commands = {
            "imports": ["-c", "import numpy, scipy.fft, xarray, netCDF4"],
            "run": ["-m", "chirpproc_pipelines", "run", path, "--out", out, "--force"],
        }
        rounds = [{name: measure(command) for name, command in commands.items()} for _ in range(REPEATS)]
    seconds = {name: statistics.median(one[name][0] for one in rounds) for name in commands}
    for name in commands:
        megabytes = max(one[name][1] for one in rounds)
        print(f"{name:8} {seconds[name]:5.2f} s  {seconds[name] / seconds['imports']:4.1f} x  {megabytes:4.0f} MB")


if __name__ == "__main__":
    main()
