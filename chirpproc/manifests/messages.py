"""Validation errors in a manifest's own terms."""

import difflib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError

_MOST_SHOWN = 4


def explain(path: Path, error: ValidationError, model: type[BaseModel]) -> InputError:
    """Return one error that names each faulty key and its mend."""
    details = sorted(error.errors(include_input=False), key=lambda detail: detail["type"] == "missing")
    # A misspelt key is also a missing one, and saying so once is enough.
    meant = {
        (*detail["loc"][:-1], _nearest(detail, model)) for detail in details if detail["type"] == "extra_forbidden"
    }
    faults = [_fault(detail, model) for detail in details if detail["loc"] not in meant or detail["type"] != "missing"]
    more = [f"and {len(faults) - _MOST_SHOWN} more"] if len(faults) > _MOST_SHOWN else []
    return InputError(path, " | ".join(faults[:_MOST_SHOWN] + more), "Correct the manifest")


def _fault(detail: ErrorDetails, model: type[BaseModel]) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in detail["loc"]).lstrip(".")
    match detail["type"]:
        case "extra_forbidden":
            nearest = _nearest(detail, model)
            allowed = ", ".join(_keys(model, detail["loc"][:-1]))
            return f"unknown key `{key}`; " + (f"the nearest is `{nearest}`" if nearest else f"the keys are {allowed}")
        case "missing":
            return f"the key `{key}` is missing"
        case "model_type" | "dict_type":
            return f"`{key}` must be a mapping, written as {{key: value}}"
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "this must")
    return f"`{key}`: {message}" if key else message


def _nearest(detail: ErrorDetails, model: type[BaseModel]) -> str | None:
    *place, key = detail["loc"]
    return next(iter(difflib.get_close_matches(str(key).lower(), _keys(model, tuple(place)), 1, 0.7)), None)


def _keys(model: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    for part in place:
        if isinstance(part, str) and part in model.model_fields:
            model = _section(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _section(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section, get_args(annotation))), None)
