"""The keys that say how an instrument's file is read."""

from typing import Annotated, Any

from pydantic import AfterValidator

from ..readers import FORMATS
from .fields import FileName, FrequencyUnit, Section, TimeUnit, VoltageUnit


def _check_format(name: str) -> str:
    if name.lower() not in FORMATS:
        raise ValueError(f"{name!r} is not a known format; use one of {', '.join(FORMATS)}")
    return name.lower()


class InstrumentFile(Section):
    """``channel`` picks a trace, and ``format`` overrides recognition. The units apply where the file states none."""

    file: FileName | None = None
    channel: str | None = None
    format: Annotated[str, AfterValidator(_check_format)] | None = None
    time_unit: TimeUnit | None = None
    frequency_unit: FrequencyUnit | None = None
    voltage_unit: VoltageUnit | None = None

    @property
    def read_options(self) -> dict[str, Any]:
        """The keyword arguments of ``chirpproc.readers.read``."""
        return {key: getattr(self, key) for key in InstrumentFile.model_fields if key not in ("file", "channel")}
