"""A taper in a manifest: a name, or a list of weights."""

from typing import Annotated, Any, get_args

from pydantic import Field, PlainValidator

from chirpproc.models.tapers import SampledTaper, Taper, TaperName, named_taper

from .fields import reads, writes

_MOST_WEIGHTS = 8192


def _taper(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) <= _MOST_WEIGHTS:
        try:
            weights = tuple(map(float, value))
        except (TypeError, ValueError) as error:
            raise ValueError("a taper's weights are plain numbers") from error
        return list(SampledTaper(weights).values)
    if value not in get_args(TaperName):
        raise ValueError(f"must be {', '.join(get_args(TaperName))}, or a list of up to {_MOST_WEIGHTS} weights")
    return value


TaperEntry = Annotated[Any, PlainValidator(_taper, json_schema_input_type=str | list[float])]
SidelobeLevel = Annotated[float, Field(ge=-120, le=-14), reads("level"), writes("level")]


def make_taper(entry: TaperName | list[float], sidelobe_level: float | None) -> Taper:
    if isinstance(entry, list):
        return SampledTaper(tuple(entry))
    return named_taper(entry) if sidelobe_level is None else named_taper(entry, sidelobe_level)


def check_sidelobe_level(key: str, level: float | None, *entries: Any) -> None:
    if level is not None and "taylor" not in entries:
        raise ValueError(f"`{key}_sidelobe_level` needs `{key}: taylor`")
