"""Every kind of report, as other programs read it."""

import json
import re
import shutil
import subprocess

import pytest

from chirpproc.reports import open_report, write_report
from support import script

DEPARTURES = re.compile(r'"dB[^"]*" are not recognized by UDUNITS')


def test_every_report_follows_cf_apart_from_decibels(processed, tmp_path):
    # The checker passes over what describes an instrument, so that is checked too, on an axis of another name.
    renamed = open_report(processed / "out" / "lens-pair.nc").rename(time="delay")
    for variable in renamed.variables.values():
        variable.attrs.pop("instrument", None)
    write_report(renamed, tmp_path / "renamed.nc")
    reports = [*sorted((processed / "out").glob("*.nc")), tmp_path / "renamed.nc"]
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
        if not DEPARTURES.search(message)
    ]
    assert faults == []


@pytest.mark.skipif(shutil.which("ncdump") is None, reason="ncdump is not on the PATH")
def test_every_report_opens_in_ncdump(processed):
    for path in (processed / "out").glob("*.nc"):
        dump = subprocess.run(["ncdump", path], capture_output=True, check=True, timeout=120).stdout
        assert b":format_version = 1 ;" in dump
        assert b"\ndata:\n" in dump
