"""Set up .venv with pinned versions, then process the examples or run the tests. It needs only Python 3.11+."""

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "examples": ("run.txt", ["-m", "chirpproc_pipelines", "run", "data", "--out", "reports"]),
    "test": ("test.txt", ["-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"]),
}


def set_up(pins: Path) -> None:
    """Install the pins and the project, unless just these were installed here before."""
    digest = hashlib.sha256(pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{pins.stem}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing requirements/{pins.name} into .venv; this takes a few minutes, once.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
    subprocess.run([*install, "--requirement", str(pins)], check=True)
    subprocess.run([*install, "--no-build-isolation", "--editable", str(ROOT)], check=True)
    subprocess.run([str(PYTHON), "-m", "compileall", "-q", "chirpproc", "pipelines"], cwd=ROOT, check=True)
    stamp.write_text(digest)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("options", nargs=argparse.REMAINDER, help="passed on to `chirpproc run` or pytest")
    arguments = parser.parse_args()
    if sys.hexversion < 0x030B0000:
        parser.error("Python 3.11 or later is needed")
    pins, command = TASKS[arguments.task]
    try:
        set_up(ROOT / "requirements" / pins)
    except subprocess.CalledProcessError:
        print("The set-up failed; the messages above say why.", file=sys.stderr)
        return 2
    return subprocess.run([str(PYTHON), *command, *arguments.options], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
