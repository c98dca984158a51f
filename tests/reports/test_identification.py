"""What was measured and by whom, and the few numbers that a list of reports gives."""

import json

import pytest
import yaml
from radars import write_tone

from chirpproc import InputError, batch
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.netcdf import read_attributes
from chirpproc.kinds.common.page.rounding import rounded
from chirpproc.reports import open_report
from chirpproc.reports.headline import headline_of, identification_of, with_headline
from support import ROOT, write_manifest


def site(folder, defaults):
    (folder / "site.yaml").write_text(yaml.safe_dump({"defaults": defaults}))
    return batch.load_site(folder / "site.yaml")[1]


def run(folder, identification, defaults=None):
    (folder / "tone").mkdir(exist_ok=True)
    span = {"file": write_tone(folder / "tone" / "trace.csv", -30)}
    path = write_manifest(folder / "tone", {"kind": "emission", "name": "tone", "spectrum": span})
    path.write_text(path.read_text() + identification, encoding="utf-8")
    return batch.run(path, folder / "out", defaults=defaults)[0]


def test_the_fields_reach_the_file_as_written_and_the_site_fills_in_the_rest(tmp_path):
    lab = {"laboratory": "Range 2", "operator": "day shift", "customer": "in-house", "equipment": "VNA 1"}
    defaults = site(tmp_path, {"identification": lab, "emission": {"identification": {"equipment": ["SA 1", "pad"]}}})
    own = "identification: {serial_number: 0042, date: 2026-03-14, operator: night shift, customer: ,\n"
    run(tmp_path, own + "  conditions: {temperature: 23 °C, humidity: 45 %}}", defaults)
    attributes = read_attributes(tmp_path / "out" / "tone.nc")
    assert identification_of(attributes) == {
        "serial_number": "0042",
        "laboratory": "Range 2",
        "operator": "night shift",
        "date": "2026-03-14",
        "equipment": "SA 1; pad",
        "conditions": "temperature: 23 °C; humidity: 45 %",
    }
    assert (attributes["institution"], attributes["date_measured"]) == ("Range 2", "2026-03-14")
    assert json.loads(attributes["site_defaults"]) == ["identification.laboratory", "identification.equipment"]

    assert run(tmp_path, "", defaults).state == "written"
    assert read_attributes(tmp_path / "out" / "tone.nc")["operator"] == "day shift"


@pytest.mark.parametrize("date", ["03/04/2026", "2026-13-01", "20260304"])
def test_a_date_that_could_be_misread_is_refused(tmp_path, date):
    assert "year first" in run(tmp_path, f"identification: {{date: {date}}}").message
    with pytest.raises(InputError, match=r"in `defaults\.identification`.*year first"):
        site(tmp_path, {"identification": {"date": date}})


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_few_short_numbers(kind):
    report = open_report(ROOT / "tests" / "reports" / f"{kind}-format-1.nc")
    assert headline_of(report.attrs) == {}
    headline = headline_of(with_headline(report).attrs)
    assert 2 <= len(headline) <= 5
    assert all(len(text) < 45 and any(map(str.isdigit, text)) for text in headline.values())


@pytest.mark.parametrize(
    ("value", "uncertainty", "texts"),
    [
        (12.3456, 0.231, ("12.35", "0.24")),
        (12.3456, 0.30000001, ("12.35", "0.30")),
        (12.3456, 0.0996, ("12.35", "0.10")),
        (12.3456, 1.04, ("12.3", "1.1")),
        (-0.004, 0.5, ("0.00", "0.50")),
        (12.3456, 13.2, ("12", "14")),
        (12.3456, 1e-7, ("12.346", "0.001")),
        (12.3456, float("nan"), ("12.35", "unknown")),
    ],
)
def test_a_result_is_rounded_to_match_its_uncertainty(value, uncertainty, texts):
    assert rounded(value, uncertainty) == texts
