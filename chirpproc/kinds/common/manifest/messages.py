"""Validation errors in a manifest's own terms."""

import difflib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from chirpproc.errors import InputError

from .fields import UNFILLED, Choice, Section

# Every fault of a manifest that a person wrote, but not those of a thousand generated entries.
_MOST_SHOWN = 40
# What stands in place of pydantic's own words, filled from its context.
_WORDS = {
    "greater_than": "this must be greater than {gt:g}",
    "greater_than_equal": "this must be at least {ge:g}",
    "less_than": "this must be less than {lt:g}",
    "less_than_equal": "this must be at most {le:g}",
    "literal_error": "this must be {expected}",
    "finite_number": "this must be a finite number",
    "too_short": "this needs at least {min_length} value(s)",
    "too_long": "this takes at most {max_length} value(s)",
    "string_too_short": "this cannot be empty",
    "string_too_long": "this takes at most {max_length} characters",
    "invalid_key": "a key must be plain text",
}
_TYPES = {
    "int": "a whole number, with no unit",
    "float": "a number with a decimal point, and no unit",
    "bool": "`true` or `false`",
    "string": "one piece of text; put quotes around text that has braces, brackets or a colon",
    "list": "a list, written as [first, second]",
    "tuple": "a list, written as [first, second]",
    "date": "a date, written as 2024-01-31",
}


class _Place(NamedTuple):
    """A ``key`` as the user names it and the ``section`` that holds it, which may be one ``tag`` among ``others``."""

    key: str
    section: type[BaseModel]
    others: dict[str, type[Choice]]
    tag: str


def explain(path: Path, error: ValidationError, model: type[BaseModel], document: object = None) -> InputError:
    """Return one error that names each faulty key and its mend.

    Given the ``document``, it also names the keys that do not go together, which pydantic checks only once every value
    is right.
    """
    details = sorted(error.errors(), key=lambda detail: detail["type"] == "missing")
    # A misspelt key is also a missing one, and saying so once is enough.
    meant = {
        (*detail["loc"][:-1], _nearest(detail["loc"][-1], _place(model, detail["loc"])))
        for detail in details
        if detail["type"] == "extra_forbidden"
    }
    details = [detail for detail in details if detail["loc"] not in meant or detail["type"] != "missing"]
    found = [_fault(detail, model, details) for detail in details]
    if isinstance(document, dict):
        found += _conflicts(
            model, document, {detail["loc"][0] for detail in details if detail["loc"]} | {place[0] for place in meant}
        )
        found += model.lacking(document) if issubclass(model, Section) else []
    faults = list(dict.fromkeys(fault for several in found for fault in several.split(" | ")))
    more = [f"and {len(faults) - _MOST_SHOWN} more"] if len(faults) > _MOST_SHOWN else []
    return InputError(path, " | ".join(faults[:_MOST_SHOWN] + more), "Correct the manifest")


def _conflicts(model: type[BaseModel], document: dict[str, Any], faulty: set[Any]) -> Iterator[str]:
    """Run each of the model's checks across keys on the sound values. One that needs a faulty value is passed over."""
    partial = model.model_construct()
    for key, field in model.model_fields.items():
        if key in faulty or key in document:
            vars(partial).pop(key, None)
        if key not in faulty and key in document:
            with suppress(ValueError):
                vars(partial)[key] = TypeAdapter(field.rebuild_annotation()).validate_python(document[key])
                partial.model_fields_set.add(key)
    for check in model.__pydantic_decorators__.model_validators.values():
        try:
            if check.info.mode == "after":
                check.func(partial)
        except ValueError as conflict:
            yield str(conflict)
        except AttributeError:
            continue


def choices_at(section: type[BaseModel], key: str) -> dict[str, type[Choice]]:
    """Return the members of the union that a key holds, by their ``type``."""
    return {
        tag: member
        for member in _sections(section.model_fields[key].annotation)
        if issubclass(member, Choice)
        for tag in get_args(member.model_fields["type"].annotation)
    }


def _fault(detail: ErrorDetails, model: type[BaseModel], details: list[ErrorDetails]) -> str:
    place = _place(model, detail["loc"])
    key, last = place.key, str(detail["loc"][-1]) if detail["loc"] else ""
    choice = f"`{key.rpartition('.')[0]}`: {place.others[place.tag].phrase.format(place.tag)}" if place.tag else ""
    match detail["type"]:
        case _ if isinstance(detail["input"], str) and detail["input"].startswith(UNFILLED):
            return f"`{key}` is still marked {UNFILLED}"
        case "extra_forbidden" if any(last in other.model_fields for other in place.others.values()):
            return f"{choice} takes no `{last}`; remove it"
        case "extra_forbidden":
            nearest = _nearest(last, place)
            allowed = ", ".join(place.section.model_fields)
            return f"unknown key `{key}`; " + (f"the nearest is `{nearest}`" if nearest else f"the keys are {allowed}")
        case "missing" if choice and last in place.section.model_fields:
            missing = [one["loc"] for one in details if one["type"] == "missing"]
            needed = [str(location[-1]) for location in missing if location[:-1] == detail["loc"][:-1]]
            return f"{choice} also needs " + " and ".join(f"`{one}`{_options(place.section, one)}" for one in needed)
        case "missing" if isinstance(detail["loc"][-1], int):
            return f"`{key.rpartition('[')[0]}` has too few values"
        case "missing":
            return f"the key `{key}` is missing{_options(place.section, last)}"
        case "union_tag_not_found":
            return f"the key `{key}.type` is missing"
        case "union_tag_invalid" if str(detail["ctx"]["tag"]).startswith(UNFILLED):
            return f"`{key}.type` is still marked {UNFILLED}"
        case "union_tag_invalid":
            return f"`{key}.type`: this must be one of {detail['ctx']['expected_tags']}"
        case _ if detail["input"] is None:
            return f"`{key}` has no value"
        case "model_type" | "dict_type" | "model_attributes_type":
            return f"`{key}` must be a mapping, written as {{key: value}}"
    return f"`{key}`: {in_our_words(detail)}" if key else in_our_words(detail)


def in_our_words(detail: ErrorDetails) -> str:
    """Say what is wrong with one value."""
    if detail["type"] in _WORDS:
        return _WORDS[detail["type"]].format(**detail.get("ctx", {}))
    if wanted := _TYPES.get(detail["type"].partition("_")[0]):
        return f"this must be {wanted}"
    return str(detail["ctx"]["error"]) if detail["type"] == "value_error" else "this value cannot be used"


def _options(section: type[BaseModel], key: str) -> str:
    """Return the words that a key takes, if it is a choice of words."""
    field = section.model_fields.get(key)
    if field is None or get_origin(field.annotation) is not Literal:
        return ""
    return ", which is `" + "` or `".join(map(str, get_args(field.annotation))) + "`"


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
