"""The commands that look at files and reports. Each imports what it needs."""

import json as json_format
import sys
from collections.abc import Callable
from pathlib import Path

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


def export(report: Path, /, *variables: str, out: Path | None = None) -> None:
    """Write a report's gain and antenna factor, its levels, limits and margins, or a sweep's figures as CSV.

    Parameters
    ----------
    report
        A netCDF report.
    variables
        Other variables to write in their place, such as impulse_response.
    out
        The CSV file to write, in place of standard output.
    """
    from chirpproc.reports import open_report
    from chirpproc.reports.export import export_csv
    from chirpproc.reports.spreadsheet import write_csv

    content = export_csv(open_report(report), variables)
    if out is None:
        sys.stdout.buffer.write(content)
    else:
        write_csv(out, content)
        say(f"Wrote {out}")


COMMANDS: tuple[Callable[..., int | None], ...] = (inspect, compare, export)
