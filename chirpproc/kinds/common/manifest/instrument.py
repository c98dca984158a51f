"""The keys that say how an instrument's file is read."""

from typing import Annotated, Any

from pydantic import AfterValidator

from chirpproc.readers import checked_format

from .fields import Duration, FileName, FrequencyUnit, Section, TimeUnit, VoltageUnit


class InstrumentFile(Section):
    """``channel`` picks a trace, ``sheet`` one of a workbook, and ``format`` overrides recognition.

    The units and ``sample_interval`` apply where the file states none.
    """

    file: FileName | None = None
    channel: str | None = None
    format: Annotated[str, AfterValidator(checked_format)] | None = None
    sheet: str | None = None
    time_unit: TimeUnit | None = None
    frequency_unit: FrequencyUnit | None = None
    voltage_unit: VoltageUnit | None = None
    sample_interval: Duration | None = None

    @property
    def read_options(self) -> dict[str, Any]:
        """The keyword arguments of ``chirpproc.readers.read``."""
        return {key: getattr(self, key) for key in InstrumentFile.model_fields if key not in ("file", "channel")}
