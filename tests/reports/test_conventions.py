"""Every kind of report, as other programs read it."""

import json
import re
import shutil
import subprocess
import sys
from urllib.parse import quote

import pytest

from chirpproc.reports import open_report, write_report
from support import script

DECIBELS = re.compile(r'"dB[^"]*" are not recognized by UDUNITS')
# The one exception. An antenna's `time` is a delay, and CF allows that; the checker takes the name for a date's.
TIME_AS_A_DATE = "Coordinate variable 'time' should have standard_name='time', found: 'None'"


def parts_not_yet_seen(reports):
    """Yield each report's new variables with those that they name, since the checker's time grows as their square."""
    seen = set()
    for name, report in reports.items():
        own = {(report.attrs["kind"], key, variable.dims) for key, variable in report.variables.items()}
        new = sorted({key for _, key, _ in own - seen})
        seen |= own
        for first in range(0, len(new), 12):
            chosen = new[first : first + 12]
            named = " ".join(report[key].attrs.get("ancillary_variables", "") for key in chosen).split()
            # On Windows the checker opens no path outside ASCII.
            yield f"{quote(name)}-{first}.nc", report[list(dict.fromkeys(chosen + named))]


def test_every_report_follows_cf_apart_from_decibels_and_the_name_of_a_delay(processed, tmp_path):
    stored = {path.stem: open_report(path) for path in sorted((processed / "out").glob("*.nc"))}
    assert not any("instrument" in variable.attrs for variable in stored["lens-pair"].variables.values())
    # Under another name the same axis needs no exception.
    renamed = stored["lens-pair"][["impulse_response", "impulse_response_uncertainty"]].rename(time="delay")
    parts = dict(parts_not_yet_seen(stored)) | {"renamed.nc": renamed}
    for name, part in parts.items():
        write_report(part, tmp_path / name)
    reports = [processed / "out" / "steering-sweep.nc", *(tmp_path / name for name in parts)]
    # On Windows the launcher `compliance-checker` cannot import this script, which lies beside it.
    command = [sys.executable, script("cchecker.py"), "-t", "cf:1.11", "-f", "json_new", "-o", tmp_path / "cf.json"]
    checked = subprocess.run([*command, *reports], capture_output=True, timeout=600)
    assert (tmp_path / "cf.json").exists(), checked.stderr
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
