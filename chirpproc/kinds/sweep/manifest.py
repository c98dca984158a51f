"""The manifest of a sweep."""

import difflib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationError, field_validator, model_validator

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import Section, as_list
from chirpproc.kinds.common.manifest.messages import explain

from .grids import GridAxis, Key, Range
from .models import MODELS, sweep_model

MOST_POINTS = 1_000_000
MOST_KEYS = 16


class SweepManifest(Manifest):
    """A ``model`` at every combination of the values in ``grid``, with its other keys ``fixed``."""

    kind: Literal["sweep"]
    model: str
    fixed: Annotated[dict[str, Any], BeforeValidator(lambda fixed: fixed or {})] = Field(default_factory=dict)
    grid: Annotated[dict[str, Any], Field(min_length=1, max_length=MOST_KEYS)]
    figures: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)] | None = None
    minimize: str | None = None
    maximize: str | None = None
    _axes: tuple[GridAxis, ...] = PrivateAttr(default=())
    _settings: Section = PrivateAttr()

    @property
    def axes(self) -> tuple[GridAxis, ...]:
        return self._axes

    @property
    def settings(self) -> Section:
        """The model's settings at one point of the grid."""
        return self._settings

    @property
    def points(self) -> int:
        return math.prod(len(axis.values) for axis in self._axes)

    @field_validator("model")
    @classmethod
    def _known_model(cls, name: str) -> str:
        if name not in MODELS:
            raise ValueError(f"{name!r} is not a model; use one of {', '.join(MODELS)}")
        return name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        model = sweep_model(self.model)
        if self.minimize and self.maximize:
            raise ValueError("give `minimize` or `maximize`, not both")
        for name in (*(self.figures or ()), self.minimize, self.maximize):
            if name is not None and name not in model.figures:
                raise ValueError(f"`{name}` is not a figure of `{self.model}`; {_nearest(name, list(model.figures))}")
        for key in (*self.fixed, *self.grid):
            if key not in model.settings.model_fields:
                raise ValueError(
                    f"unknown key `{key}` for `{self.model}`; {_nearest(key, list(model.settings.model_fields))}"
                )
            if key in self.grid and key in self.fixed:
                raise ValueError(f"`{key}` is under both `fixed` and `grid`; keep one")
            if key in self.grid and key in model.unswept:
                raise ValueError(f"`{key}` cannot be swept; put it under `fixed`")
        return self

    def resolved(self, path: Path) -> Self:
        model = sweep_model(self.model)
        keys = {name: Key(name, model.settings.model_fields[name]) for name in self.grid}
        entries, sizes, axes = {}, [], []
        for name, key in keys.items():
            with _blaming(path, name):
                entries[name] = _entry(self.grid[name])
                sizes.append(key.size(entries[name]))
        if math.prod(sizes) > MOST_POINTS:
            shape = " x ".join(map(str, sizes))
            cause = f"the grid has {math.prod(sizes):,} points ({shape}), and the limit is {MOST_POINTS:,}"
            raise InputError(path, cause, "Use fewer values, or split it into several sweeps")
        for name, key in keys.items():
            with _blaming(path, name):
                axes.append(key.axis(entries[name]))
        point = {axis.key: keys[axis.key].written(_first_good(axis)) for axis in axes}
        try:
            settings = model.settings.model_validate(self.fixed | point)
        except ValidationError as error:
            raise explain(path, error, model.settings) from error

        asked = self.minimize or self.maximize
        figures = list(dict.fromkeys([*(self.figures or model.figures), *filter(None, [asked])]))
        fixed = settings.model_dump(mode="json", exclude_none=True, exclude=set(keys))
        grid = {name: _plain(key.respelled(entries[name])) for name, key in keys.items()}
        placed = self.model_copy(update={"fixed": fixed, "grid": grid, "figures": figures}).at(path)
        placed._axes, placed._settings = tuple(axes), settings
        return placed

    def input_files(self) -> list[str]:
        files = sweep_model(self.model).files
        return files(self._settings, self) if files else []


@contextmanager
def _blaming(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        found = explain(path, error, Range)
        raise InputError(path, f"`grid.{key}`: {found.cause}", found.mend) from error
    except ValueError as error:
        raise InputError(path, f"`grid.{key}`: {error}", "Correct the manifest") from error


def _entry(written: Any) -> list[Any] | Range:
    if isinstance(written, dict):
        return Range.model_validate(written)
    if written is None or written == []:
        raise ValueError("give a list of values, or {start: ..., stop: ..., count: ...}")
    return list(as_list(written))


def _plain(entry: list[Any] | Range) -> Any:
    return entry.model_dump(exclude_none=True) if isinstance(entry, Range) else entry


def _first_good(axis: GridAxis) -> Any:
    return next(value for index, value in enumerate(axis.values) if index not in axis.faults)


def _nearest(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, 1, 0.7)
    return f"the nearest is `{close[0]}`" if close else f"there are {', '.join(known)}"
