"""Validation errors in a manifest's own terms."""

import difflib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from chirpproc.errors import InputError

from .fields import Choice

_MOST_SHOWN = 4


class _Place(NamedTuple):
    """A ``key`` as the user names it and the ``section`` that holds it, which may be one ``tag`` among ``others``."""

    key: str
    section: type[BaseModel]
    others: dict[str, type[Choice]]
    tag: str


def explain(path: Path, error: ValidationError, model: type[BaseModel]) -> InputError:
    """Return one error that names each faulty key and its mend."""
    details = sorted(error.errors(include_input=False), key=lambda detail: detail["type"] == "missing")
    # A misspelt key is also a missing one, and saying so once is enough.
    meant = {
        (*detail["loc"][:-1], _nearest(detail["loc"][-1], _place(model, detail["loc"])))
        for detail in details
        if detail["type"] == "extra_forbidden"
    }
    faults = [_fault(detail, model) for detail in details if detail["loc"] not in meant or detail["type"] != "missing"]
    more = [f"and {len(faults) - _MOST_SHOWN} more"] if len(faults) > _MOST_SHOWN else []
    return InputError(path, " | ".join(faults[:_MOST_SHOWN] + more), "Correct the manifest")


def choices_at(section: type[BaseModel], key: str) -> dict[str, type[Choice]]:
    """Return the members of the union that a key holds, by their ``type``."""
    return {
        tag: member
        for member in _sections(section.model_fields[key].annotation)
        if issubclass(member, Choice)
        for tag in get_args(member.model_fields["type"].annotation)
    }


def _fault(detail: ErrorDetails, model: type[BaseModel]) -> str:
    place = _place(model, detail["loc"])
    key, last = place.key, str(detail["loc"][-1]) if detail["loc"] else ""
    choice = f"`{key.rpartition('.')[0]}`: {place.others[place.tag].phrase.format(place.tag)}" if place.tag else ""
    match detail["type"]:
        case "extra_forbidden" if any(last in other.model_fields for other in place.others.values()):
            return f"{choice} takes no `{last}`; remove it"
        case "extra_forbidden":
            nearest = _nearest(last, place)
            allowed = ", ".join(place.section.model_fields)
            return f"unknown key `{key}`; " + (f"the nearest is `{nearest}`" if nearest else f"the keys are {allowed}")
        case "missing" if choice and last in place.section.model_fields:
            annotation = place.section.model_fields[last].annotation
            words = "` or `".join(map(str, get_args(annotation))) if get_origin(annotation) is Literal else ""
            return f"{choice} also needs `{last}`" + (f", which is `{words}`" if words else "")
        case "missing":
            return f"the key `{key}` is missing"
        case "union_tag_not_found":
            return f"the key `{key}.type` is missing"
        case "union_tag_invalid":
            return f"`{key}.type`: this must be one of {detail['ctx']['expected_tags']}"
        case "model_type" | "dict_type" | "model_attributes_type":
            return f"`{key}` must be a mapping, written as {{key: value}}"
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "this must")
    return f"`{key}`: {message}" if key else message


def _nearest(key: int | str, place: _Place) -> str | None:
    return next(iter(difflib.get_close_matches(str(key).lower(), list(place.section.model_fields), 1, 0.7)), None)


def _place(model: type[BaseModel], location: tuple[int | str, ...]) -> _Place:
    """Follow pydantic's location, in which a union's member is named between two keys."""
    place, inner, inner_tag = _Place("", model, {}, ""), model, ""
    choices: dict[str, type[Choice]] = {}
    for part in location:
        if isinstance(part, int):
            place = place._replace(key=f"{place.key}[{part + 1}]")
        elif part in choices and not inner_tag:
            inner, inner_tag = choices[part], part
        else:
            place = _Place(f"{place.key}.{part}".lstrip("."), inner, choices if inner_tag else {}, inner_tag)
            if part in inner.model_fields:
                choices, inner_tag = choices_at(inner, part), ""
                inner = next(_sections(inner.model_fields[part].annotation), inner)
    return place


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _sections(inner)
