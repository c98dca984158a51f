"""A built wheel and a git address both work outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from support import ROOT


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def files_in(folder):
    files = (path.relative_to(folder) for path in folder.rglob("*.*"))
    return {path for path in files if path.parent.name != "__pycache__" and not path.name.startswith(".")}


@pytest.mark.parametrize(("route", "example"), [("wheel", "lens-pair"), ("git", "radar")])
def test_an_installed_copy_is_whole_and_runs_an_example(tmp_path, route, example):
    source = tmp_path / "source"
    for name in ("chirpproc", "pipelines"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        if not shutil.which("git"):
            pytest.skip("git is not on the PATH")
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
            run("git", *step, cwd=source)
        package = f"git+{source.as_uri()}"
    target = tmp_path / "installed"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--no-build-isolation",
        "--target",
        target,
        package,
    )
    for name, folder in (("chirpproc", "chirpproc"), ("chirpproc_pipelines", "pipelines")):
        assert files_in(target / name) == files_in(ROOT / folder)
    assert not (target / "pipelines").exists()
    shutil.rmtree(source, ignore_errors=True)

    # The dependencies come from this environment; -S keeps its link to the checkout from loading.
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    for arguments in (["init", "examples"], ["run", f"examples/{example}", "--out", "out"]):
        run(sys.executable, "-S", target / "bin" / "chirpproc", *arguments, cwd=tmp_path, env=variables)
    assert {path.name for path in (tmp_path / "out").iterdir()} >= {f"{example}.nc", f"{example}.html", "index.html"}
