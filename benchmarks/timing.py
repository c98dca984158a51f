"""Timing the sides of a comparison in turns, so that a busy machine slows them alike."""

import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass, replace

IMPORTS = ("-c", "import numpy, scipy.fft, xarray, netCDF4")


@dataclass(frozen=True)
class Cost:
    """The median time, and the peak memory: of a call's own allocations, or of a command's largest process."""

    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Check:
    """A ``value`` that must be at most ``most``, or else at least ``least``. ``form`` words it, as in "{} MB"."""

    form: str
    value: float
    most: float | None = None
    least: float = 0.0

    @property
    def met(self) -> bool:
        return self.value >= self.least if self.most is None else self.value <= self.most

    @property
    def target(self) -> str:
        return f"at least {self.least:g}" if self.most is None else f"at most {self.most:g}"


@dataclass(frozen=True)
class Row:
    """One comparison of our ``work`` with that it is measured ``against``."""

    work: str
    against: str
    ours: Cost
    theirs: Cost
    checks: tuple[Check, ...]

    def also(self, form: str, value: float, most: float) -> "Row":
        return replace(self, checks=(*self.checks, Check(form, value, most)))


def slower(work: str, against: str, ours: Cost, theirs: Cost, most: float) -> Row:
    return Row(work, against, ours, theirs, (Check("{} times the time", ours.seconds / theirs.seconds, most),))


def faster(work: str, against: str, ours: Cost, theirs: Cost, least: float) -> Row:
    return Row(work, against, ours, theirs, (Check("{} times as fast", theirs.seconds / ours.seconds, least=least),))


def agree(what: str, error: float, most: float) -> None:
    if not error <= most:
        raise SystemExit(f"The answers disagree: {what} differs by {error:.3g}, and {most:g} is allowed")


def race(*calls: Callable[[], object], rounds: int = 7) -> list[Cost]:
    """Time each call. Memory is traced in a round of its own, which also warms the caches."""
    peaks = []
    for call in calls:
        tracemalloc.start()
        call()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    times = [[_seconds(call) for call in calls] for _ in range(rounds)]
    return [Cost(statistics.median(own), peak) for own, peak in zip(zip(*times, strict=True), peaks, strict=True)]


def growth(large: Callable[[], object], small: Callable[[], object], rounds: int = 3) -> tuple[float, float]:
    """Time two sizes of one job in this process, once the smaller has paid for every import."""
    small()
    times = [(_seconds(large), _seconds(small)) for _ in range(rounds)]
    return statistics.median(one for one, _ in times), statistics.median(one for _, one in times)


def race_commands(*commands: tuple[object, ...], rounds: int = 7) -> list[Cost]:
    """Time Python processes, each given by its arguments (POSIX only)."""
    costs = [[_process(list(map(str, command))) for command in commands] for _ in range(rounds)]
    return [
        Cost(statistics.median(one.seconds for one in own), max(one.megabytes for one in own))
        for own in zip(*costs, strict=True)
    ]


def run(*arguments: object) -> tuple[object, ...]:
    return ("-m", "chirpproc_pipelines", "run", *arguments)


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def _process(arguments: list[str]) -> Cost:
    # A child inherits its parent's peak memory, so a small launcher stands between.
    launcher = (
        "import os, sys, time\n"
        "start = time.perf_counter()\n"
        "quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]\n"
        "_, status, usage = os.wait4(os.posix_spawn(sys.executable, sys.argv[1:], os.environ, file_actions=quiet), 0)\n"
        "print(os.waitstatus_to_exitcode(status), time.perf_counter() - start, usage.ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, sys.executable, *arguments]
    status, seconds, memory = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
    if int(status) not in (0, 3):
        raise SystemExit(f"python {' '.join(arguments)} ended with status {int(status)}")
    return Cost(float(seconds), int(memory) / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
