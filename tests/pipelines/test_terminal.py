import importlib
import inspect
import os
import re
import subprocess
import sys

import pytest

from chirpproc_pipelines.runtime import apart_from_terminal
from chirpproc_pipelines.terminal import command_line


@pytest.mark.skipif(os.name == "nt", reason="it needs a POSIX shell")
def test_a_command_line_reaches_the_program_whole_through_sh():
    words = ["Jürgen's data", "$HOME", "a;b", "*", ""]
    show = "import os, sys; print(ascii([os.environ['WHERE'], *sys.argv[1:]]))"
    line = command_line(sys.executable, "-c", show, *words, variables={"WHERE": "a b"})
    assert subprocess.check_output(line, shell=True, text=True).strip() == ascii(["a b", *words])


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["chirpproc", "run", r"C:\lab\Jürgen", "--out", "reports"], r"chirpproc run C:\lab\Jürgen --out reports"),
        ([r"C:\Program Files\prefect.exe", "-p", "path=1"], r"& 'C:\Program Files\prefect.exe' -p path=1"),
        (["x", "Bob's", "Bob\u2019s"], "x 'Bob''s' 'Bob\u2019\u2019s'"),
        (["x", r"\\nas\lab$", "a,b", "@a", "-a.b", "(1)"], r"x '\\nas\lab$' 'a,b' '@a' '-a.b' '(1)'"),
    ],
)
def test_a_command_line_for_powershell(words, expected):
    assert command_line(*words, powershell=True) == expected
    assert command_line(*words, variables={"A": "b"}, powershell=True) == f"$env:A='b'; {expected}"


def test_on_windows_the_server_is_in_a_process_group_that_ctrl_c_does_not_reach():
    create_new_process_group = 0x00000200
    assert apart_from_terminal("win32")["creationflags"] & create_new_process_group


def test_on_windows_prefect_still_installs_the_handler_of_ctrl_c_that_we_replace():
    source = inspect.getsource(importlib.import_module("prefect.utilities.processutils"))
    assert re.search(r"SetConsoleCtrlHandler\(\s*_win32_ctrl_handler\b", source)


def test_warnings_and_log_lines_cannot_steer_the_terminal():
    program = """
import logging, warnings
from chirpproc_pipelines import cli
@cli.app.command
def complain():
    warnings.warn("Glyph 27 (\\x1b) is missing")
    logging.getLogger("chirpproc").warning("Waiting for %s", "\\x1b[31m")
cli.main()
"""
    said = subprocess.run([sys.executable, "-c", program, "complain"], capture_output=True, text=True).stderr
    assert said.splitlines() == [r"UserWarning: Glyph 27 (\x1b) is missing", r"Waiting for \x1b[31m"]
