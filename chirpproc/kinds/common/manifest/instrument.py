"""The keys that say how an instrument's file is read."""

from typing import Annotated, Any

from pydantic import AfterValidator

from chirpproc.readers import checked_format

from .fields import Duration, FileName, FrequencyUnit, Section, TimeUnit, VoltageUnit


class InstrumentFile(Section):
    """An instrument's file, and how to read it.

    Parameters
    ----------
    file : str, optional
        The path, relative to the manifest.
    channel : str, optional
        The name or number of a trace.
    format : str, optional
        One of ``chirpproc.readers.FORMATS``, in place of recognition.
    sheet : str, optional
        The name or number of a workbook's sheet.
    time_unit, frequency_unit, voltage_unit : str, optional
        For a file that states none.
    sample_interval : float, optional
        The time between samples, in s, for a file without times.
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
