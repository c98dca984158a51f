"""Run each comparison side by side, check that the answers agree, and print ratios and peak memory as Markdown."""

import argparse
import compileall
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from . import antennas, commands, deconvolution, models, reading, scaling, workers
from .timing import Check, Cost

GROUPS = {
    module.__name__.rpartition(".")[2]: module.rows
    for module in (commands, antennas, reading, deconvolution, models, workers, scaling)
}
_PEERS = {"deconvolution": ("pyfar", "PyDynamic"), "models": ("phased_array",)}


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def _cost(cost: Cost) -> str:
    return f"{cost.seconds:.3g} s" + (f", {_short(cost.megabytes)} MB" if cost.megabytes else "")


def _result(check: Check) -> str:
    return f"{check.form.format(_short(check.value))} ({check.target}{'' if check.met else ': **missed**'})"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; by default all")
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(unknown)}")
    if missing := [peer for group in groups for peer in _PEERS.get(group, ()) if not find_spec(peer)]:
        parser.error(f'{", ".join(missing)} must be installed: pip install -e ".[peers]"')
    # An installed package has its bytecode, even where Python is told to write none.
    for package in ("chirpproc", "pipelines"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    print("| Work | Against | Result (target) | Ours | Theirs |\n|---|---|---|---|---|")
    missed = 0
    for group in groups:
        with tempfile.TemporaryDirectory() as folder:
            for row in GROUPS[group](Path(folder)):
                missed += not all(check.met for check in row.checks)
                cells = row.work, row.against, "; ".join(map(_result, row.checks)), _cost(row.ours), _cost(row.theirs)
                print(f"| {' | '.join(cells)} |", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
