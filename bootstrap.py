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
# The third process of the tests has work to do while another waits for a server.
TASKS = {
    "examples": ("run.txt", ["-m", "chirpproc_pipelines", "run", "data", "--out", "reports"]),
    "test": ("test.txt", ["-m", "pytest", "--numprocesses", "3", "--dist", "loadfile", "--no-loadscope-reorder"]),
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
    subprocess.run([*install, "--no-compile", "--requirement", str(pins)], check=True)
    # pip would compile on one core, and the libraries' own tests too. What cannot be compiled is never imported.
    compile_all = [str(PYTHON), "-W", "ignore", "-m", "compileall", "-qq", "-j", "0"]
    subprocess.run([*compile_all, "-x", r"[/\\]tests[/\\]", "Lib" if os.name == "nt" else "lib"], cwd=ENVIRONMENT)
    subprocess.run([*install, "--no-build-isolation", "--editable", str(ROOT)], check=True)
    subprocess.run([*compile_all, "chirpproc", "pipelines"], cwd=ROOT, check=True)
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
    variables = {"OMP_NUM_THREADS": "1"} | os.environ  # further BLAS threads only spin on our small matrices
    return subprocess.run([str(PYTHON), *command, *arguments.options], cwd=ROOT, env=variables).returncode


if __name__ == "__main__":
    sys.exit(main())
