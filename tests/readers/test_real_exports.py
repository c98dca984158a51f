import csv
import json

import pytest

from chirpproc.inspection import describe
from chirpproc.readers import read
from support import SHARED, needs_shared

REAL_EXPORTS = SHARED / "instruments" / "expected.csv"
EXPECTED = list(csv.DictReader(REAL_EXPORTS.read_text().splitlines())) if REAL_EXPORTS.exists() else []


@needs_shared
@pytest.mark.parametrize(
    "expected",
    EXPECTED,
    ids=lambda row: row["file"],
)
def test_a_real_export_is_read_rightly(expected):
    description = describe(REAL_EXPORTS.with_name(expected["file"]))
    assert (description["kind"], description["notes"]) == (expected["kind"], [])
    if expected["file"] == "tektronix-mso.wfm":
        # The scope's own CSV of this record has the trigger's fraction of a step, which the listed times lack.
        expected = next(row for row in EXPECTED if row["file"] == "tektronix-mso.csv")
    assert description["traces"][0]["points"] == int(expected["points"])
    for key, tolerance in {"x_first": 1e-7, "x_last": 1e-7, "y_min": 1e-5, "y_max": 1e-5}.items():
        assert description["traces"][0][key] == pytest.approx(float(expected[key]), rel=tolerance, abs=0)


@needs_shared
@pytest.mark.parametrize(
    ("file", "unit", "bandwidth", "detectors"),
    [
        ("agilent-n9340b.csv", "dBm", 10e3, [None]),
        ("anritsu.spa", "dBm", 300e3, ["peak"]),
        ("keysight-fieldfox.csv", "dBm", None, [None]),
        ("keysight-x-all-traces.csv", "dBuV", 120e3, ["peak"] * 4),
        ("keysight-x-one-trace.csv", "dBuV", 10e3, ["peak"]),
        ("rigol-dsa.csv", "dBm", None, [None]),
        ("rohde-schwarz-esrp.dat", "dBuV", 9e3, ["peak", "average", "quasi-peak"]),
        ("rohde-schwarz-zvl.dat", "dBm", 300, ["peak", "negative peak"]),
        ("siglent-ssa.csv.bz2", "dBm", 10e3, ["peak"]),
        ("tektronix-rsa.csv", "dBuV/m", 9e3, ["peak"]),
    ],
)
def test_a_real_analysers_header_is_understood(file, unit, bandwidth, detectors):
    traces = describe(REAL_EXPORTS.with_name(file))["traces"]
    assert [trace.get("detector") for trace in traces] == detectors
    assert {(trace["unit"], trace.get("resolution_bandwidth")) for trace in traces} == {(unit, bandwidth)}


@needs_shared
def test_real_network_files_of_one_part_each():
    magnitude, phase = (read(SHARED / "vna-pair" / f"HPOL_2.7PF-100NH_S21_{part}.csv") for part in ("LOGMAG", "PHASE"))
    assert (magnitude.attrs["kind"], magnitude["S21"].units, phase["S21"].units) == ("network", "dB", "degree")
    assert (float(magnitude["S21"][-1]), float(phase["S21"][-1])) == pytest.approx((-62.05982354, -10931.45289))


CASES = sorted((SHARED.parent / "cases" / "files").glob("*/expected.json"))


@needs_shared
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.parent.name)
def test_a_simulated_case_gives_its_values(case):
    expected = json.loads(case.read_text())
    right, description = expected["right"], describe(case.with_name(expected["file"]))
    trace = next(trace for trace in description["traces"] if right.get("channel", "") in trace["name"])
    assert description["kind"] == right["kind"]
    assert bool(description["notes"]) == ("note" in right or "or" in right)
    compared = {"points"} if "or" in right else (trace.keys() & right.keys()) - {"unit"}
    assert trace["unit"] == right.get("unit", trace["unit"])
    assert {key: trace[key] for key in compared} == pytest.approx(
        {key: right[key] for key in compared}, rel=1e-6, abs=1e-20
    )
