"""Ruff checks a Parameters section that is there. This asks for one, in classes too."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

LINES = [line.split() for line in Path(__file__).with_name("interface.txt").read_text().splitlines()]


@pytest.mark.parametrize(("name", "parameters"), [pytest.param(name, rest, id=name) for name, *rest in LINES if rest])
def test_every_public_parameter_has_an_entry(name, parameters):
    module, _, attribute = name.rpartition(".")
    thing = getattr(import_module(module), attribute)
    thing = getattr(thing, "fn", thing)
    _, _, section = inspect.getdoc(thing).partition("Parameters\n----------\n")
    described = {
        word for line in re.findall(r"^(\w[\w, ]*)(?::.*)?\n    \S", section, re.M) for word in re.findall(r"\w+", line)
    }
    assert {one.strip("*=") for one in parameters} <= described
    if inspect.isfunction(thing) and inspect.signature(thing).return_annotation is not None:
        assert "Returns\n-------" in section
