"""Every kind of report, as other programs read it."""

import json
import re
import shutil
import subprocess

import pytest

from chirpproc.reports import open_report, write_report
from support import script

DECIBELS = re.compile(r'"dB[^"]*" are not recognized by UDUNITS')
# The one exception. An antenna's `time` is a delay, and CF allows that; the checker takes the name for a date's.
TIME_AS_A_DATE = "Coordinate variable 'time' should have standard_name='time', found: 'None'"


def with_a_variable_of_their_own(paths):
    """The checker takes ten seconds for an antenna, and a report whose variables it has all seen adds nothing."""
    reports, seen = {path: open_report(path) for path in sorted(paths)}, set()
    for path, report in sorted(reports.items(), key=lambda item: -len(item[1].variables)):
        own = {(report.attrs["kind"], name, variable.dims) for name, variable in report.variables.items()}
        if not own <= seen:
            seen |= own
            yield path


def test_every_report_follows_cf_apart_from_decibels_and_the_name_of_a_delay(processed, tmp_path):
    # Under another name the same axis needs no exception.
    renamed = open_report(processed / "out" / "lens-pair.nc").rename(time="delay")
    assert not any("instrument" in variable.attrs for variable in renamed.variables.values())
    write_report(renamed, tmp_path / "renamed.nc")
    reports = [*with_a_variable_of_their_own((processed / "out").glob("*.nc")), tmp_path / "renamed.nc"]
    command = [script("compliance-checker"), "-t", "cf:1.11", "-f", "json_new", "-o", tmp_path / "cf.json", *reports]
    subprocess.run(command, capture_output=True, timeout=600)
    results = json.loads((tmp_path / "cf.json").read_text())
    assert len(results) == len(reports)
    # The checker's own test passes a file with no fault of high or medium priority.
    faults = [
        f"{path.rpartition('/')[2]}: {message}"
        for path, result in results.items()
        for check in (*result["cf:1.11"]["high_priorities"], *result["cf:1.11"]["medium_priorities"])
        for message in check["msgs"]
        if not DECIBELS.search(message) and (message != TIME_AS_A_DATE or path.endswith("renamed.nc"))
    ]
    assert faults == []


@pytest.mark.skipif(shutil.which("ncdump") is None, reason="ncdump is not on the PATH")
def test_every_report_opens_in_ncdump(processed):
    for path in (processed / "out").glob("*.nc"):
        dump = subprocess.run(["ncdump", path], capture_output=True, check=True, timeout=120).stdout
        assert b":format_version = 1 ;" in dump
        assert b"\ndata:\n" in dump
