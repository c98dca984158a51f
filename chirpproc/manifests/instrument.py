"""The keys that say how an instrument's file is read."""

from typing import Any

from .fields import FileName, FrequencyUnit, Section, TimeUnit, VoltageUnit


class InstrumentFile(Section):
    """``channel`` picks a trace. The units apply where the file states none."""

    file: FileName | None = None
    channel: str | None = None
    time_unit: TimeUnit | None = None
    frequency_unit: FrequencyUnit | None = None
    voltage_unit: VoltageUnit | None = None

    @property
    def read_options(self) -> dict[str, Any]:
        """The keyword arguments of ``chirpproc.readers.read``."""
        return {key: getattr(self, key) for key in InstrumentFile.model_fields if key not in ("file", "channel")}
