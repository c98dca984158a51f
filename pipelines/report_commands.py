"""The commands that look at files and reports. Each imports what it needs."""

import json as json_format
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from chirpproc import InputError
from chirpproc.units import parse_quantity

from .terminal import say, show_description, show_table


def inspect(
    file: Path,
    /,
    *,
    json: bool = False,
    format: str | None = None,
    time_unit: str | None = None,
    frequency_unit: str | None = None,
    voltage_unit: str | None = None,
    sample_interval: str | None = None,
    sheet: str | None = None,
    check: bool = False,
    inputs: Path | None = None,
) -> int:
    """Say what is read from an instrument file, or summarise a report.

    Parameters
    ----------
    file
        A waveform, spectrum, network or IQ file, or a netCDF report.
    json
        Print JSON.
    format
        The file's format, if it is not recognised.
    time_unit
        The first column's unit, such as ns, for a waveform that states none.
    frequency_unit
        The first column's unit, such as MHz, for a table that states none.
    voltage_unit
        The unit of a waveform that states none, such as mV.
    sample_interval
        The time between samples, such as 50ps, for a waveform without times.
    sheet
        The name or number of a workbook's sheet.
    check
        Compare a report's input files with their recorded SHA-256. The exit status is 1 if any differs or is missing.
    inputs
        Check them in this folder, where the measurement has moved to.
    """
    from chirpproc.inspection import describe
    from chirpproc.reports.provenance import check_inputs

    try:
        interval = None if sample_interval is None else parse_quantity(sample_interval, "time")
    except ValueError as error:
        raise InputError("--sample-interval", str(error), "Write it like 50ps") from error
    units = {"time_unit": time_unit, "frequency_unit": frequency_unit, "voltage_unit": voltage_unit}
    checked = check_inputs(file, inputs) if check or inputs else None
    description = describe(file, format=format, sheet=sheet, sample_interval=interval, **units)
    if json:
        print(json_format.dumps(description if checked is None else description | {"inputs": checked}, indent=2))
    else:
        show_description(description)
        if checked is not None:
            say()
            show_table(["Input", "Against its SHA-256"], list(checked.items()))
    return int(any(state != "unchanged" for state in (checked or {}).values()))


def compare(*reports: Path, out: Path = Path("comparison.html")) -> None:
    """Overlay reports of one kind, and set their differences from the first against the combined uncertainty.

    Parameters
    ----------
    reports
        Two or more netCDF reports.
    out
        The page to write, or its folder. The differences go beside it as CSV.
    """
    from chirpproc.reports.comparison import write_comparison

    comparison, page = write_comparison(reports, out)
    for label, path in comparison.paths.items():
        say(f"{label}: {path}")
    say(comparison.summary)
    for warning in comparison.warnings:
        say(f"warning: {warning}")
    say()
    show_table(comparison.table.headings, comparison.table.rows)
    say(f"Open {page}")


def export(
    report: Path,
    /,
    *variables: str,
    out: Path | None = None,
    format: str | None = None,
    capture: Annotated[list[str] | None, Parameter(allow_leading_hyphen=True)] = None,
    frequencies: list[str] | None = None,
) -> None:
    """Write a report's results as CSV, an antenna's factor as a table for a receiver, or its S21 as Touchstone.

    Parameters
    ----------
    report
        A netCDF report.
    variables
        Variables to write in place of the main results, such as impulse_response.
    out
        The file to write, in place of standard output.
    format
        csv; or for an antenna antenna-factor, touchstone (the default for an .s2p file), or the antenna factor in the
        layout of keysight or rohde-schwarz, which are untried in a receiver.
    capture
        The captures to keep: numbers from 1, or a cut, angle, polarization or antenna, such as "E 10deg" or boresight.
    frequencies
        A list such as 1GHz,2.45GHz, a band such as 1GHz:6GHz, steps such as 1GHz:6GHz:500MHz, or round.
    """
    from chirpproc.kinds.common.files import write_output
    from chirpproc.reports import open_report
    from chirpproc.reports.export import export_as

    format = format or ("touchstone" if out and out.suffix.lower() == ".s2p" else "csv")
    exported = export_as(open_report(report), format, variables, capture or (), frequencies or ())
    if out is not None:
        write_output(out, exported.content, exported.mark)
        say(f"Wrote {out}")
    elif sys.stdout.isatty():
        for line in exported.content.decode("utf-8-sig").splitlines():
            say(line)
    else:
        sys.stdout.buffer.write(exported.content)
    for note in exported.notes:
        say(note, error=True)


COMMANDS: tuple[Callable[..., int | None], ...] = (inspect, compare, export)
