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


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs_the_examples(tmp_path, route):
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
        "--no-build-isolation",
        "--target",
        target,
        package,
    )
    shutil.rmtree(source, ignore_errors=True)

    # The dependencies come from this environment; -S keeps its link to the checkout from loading.
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    # Both routes build the same package, so the second runs one example.
    chosen = "examples" if route == "wheel" else "examples/radar"
    for arguments in (["init", "examples"], ["run", chosen, "--out", "out"]):
        run(sys.executable, "-S", target / "bin" / "chirpproc", *arguments, cwd=tmp_path, env=variables)
    examples = {folder.name for folder in (ROOT / "data").iterdir()} if route == "wheel" else {"radar"}
    expected = {f"{name}.{ending}" for name in examples for ending in ("nc", "html")} | {"index.html"}
    assert {path.name for path in (tmp_path / "out").iterdir()} >= expected
    assert not (target / "pipelines").exists()
