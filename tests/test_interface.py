"""A program written against an earlier release keeps working."""

import inspect
from enum import EnumType
from importlib import import_module
from pathlib import Path

LINES = Path(__file__).with_name("interface.txt").read_text().splitlines()
KEPT = {name: parameters for name, *parameters in map(str.split, LINES)}
PACKAGES = sorted({name.rpartition(".")[0] for name in KEPT})


def described(thing):
    """Each parameter's name, with * if it is given by keyword alone and = if it may be left out."""
    if not callable(thing) or not getattr(thing, "__module__", "").startswith(("chirpproc", "prefect")):
        return []
    if isinstance(thing, EnumType):  # its signature is Python's, and changes with the version
        return []
    if hasattr(thing, "model_rebuild"):
        thing.model_rebuild()  # until then it has no signature
    parameters = inspect.signature(getattr(thing, "fn", thing)).parameters.values()
    named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    return ["*" * (one.kind == one.KEYWORD_ONLY) + one.name + "=" * (one.default is not one.empty) for one in named]


def public():
    modules = map(import_module, PACKAGES)
    return {f"{one.__name__}.{name}": described(getattr(one, name)) for one in modules for name in one.__all__}


def test_every_public_name_is_recorded():
    assert sorted(public()) == sorted(KEPT)


def test_every_recorded_call_still_works():
    now = public()
    for name, kept in KEPT.items():
        by_place = [one.strip("=") for one in kept if "*" not in one]
        assert [one.strip("=") for one in now[name][: len(by_place)]] == by_place, name
        old, new = ({one.strip("*="): one.endswith("=") for one in parameters} for parameters in (kept, now[name]))
        assert old.keys() <= new.keys(), name
        assert [key for key, optional in new.items() if not optional and old.get(key, True)] == [], name
