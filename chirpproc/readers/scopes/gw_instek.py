"""GW Instek oscilloscopes' CSV: times and volts in its `Detail` mode, and else the converter's codes alone."""

from dataclasses import replace

from chirpproc.errors import InputError
from chirpproc.readers.common.cells import is_number, to_number
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS, with_own_times

# The step of the volts in `Detail` files, and the scale that the openqlab package applies to the others.
_CODES_PER_DIVISION = 25


def _columns(section: ColumnSet) -> ColumnSet:
    """Each channel has two columns, in which it repeats every key."""
    stated = {row.cells[0].lower(): row.cells[1::2] for row in section.header}
    channels = [Column(name) for name in stated.get("source", [""])]
    if len(section.values) == 2 * len(channels):
        return with_own_times(section, channels)
    scales, positions = stated.get("vertical scale", []), stated.get("horizontal position", [])[:1]
    known = len(scales) == len(channels) == len(section.values) and all(map(is_number, scales + positions))
    if not known or set(stated.get("data bit", [])) - {"8"} or any((one % 1 > 0).any() for one in section.values):
        cause = "its samples are not the 8-bit codes of channels that each have a `Vertical Scale`"
        raise InputError(section.path, cause, "Save it as Detail CSV, which holds volts")
    # Code 0 is 0 V wherever the trace stands on the screen, and the horizontal position is the record's middle.
    volts = [one * to_number(scale) / _CODES_PER_DIVISION for one, scale in zip(section.values, scales, strict=True)]
    start = sum(map(to_number, positions)) - section.size / 2 * (section.settings.interval() or 0)
    settings = section.settings.replaced(origin=[repr(start)])
    return replace(section, columns=channels, values=volts, settings=settings, only_traces=True)


CSV = Dialect("gw-instek-csv", (r"^Memory Length\W", r"^Waveform Data"), SECONDS_AND_VOLTS, interpret=_columns)
