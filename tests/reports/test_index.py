"""The index in a browser."""

import csv
import re
import time
from datetime import UTC, datetime, timedelta

import pytest
from browser import assert_whole, offline_tab
from folders import index, tone
from playwright.sync_api import expect

from chirpproc import batch
from chirpproc.reports.index import IndexRow, PassStatus, render_index

ODD = "a&b 'ü' #1 [x]"
HOUR = timedelta(hours=1)

page = pytest.fixture(offline_tab)


def names(page):
    return page.locator("tbody tr:visible td:first-child").all_inner_texts()


def test_the_index_puts_problems_first_filters_and_shows_users_text_as_text(processed, page):
    page.goto((processed / "out" / "index.html").as_uri())
    assert_whole(page)
    everything = names(page)
    with (processed / "out" / "index.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == everything
    assert len(everything) == len(list((processed / "inbox").rglob("*.yaml")))
    assert "<script>alert(1)</script>" in page.locator("tbody tr").first.inner_text()
    assert max(map(len, page.locator("tr:has(a) td.long").all_inner_texts())) < 160

    page.get_by_label("Filter by verdict").select_option("error")
    assert names(page) == ["broken/measurement.yaml"]
    page.get_by_label("Filter by any text").fill("A&B #1")
    assert names(page) == []
    page.get_by_label("Filter by verdict").select_option("")
    assert names(page) == [ODD]
    assert page.inner_text("#shown") == f"The filter shows 1 of {len(everything)}."


def test_the_index_sorts_by_value_and_keeps_its_view_when_it_reloads_itself(tmp_path, page):
    rows = [
        IndexRow("horn-10", "fail", "", "a", margin=-12.0, identification={"date": "2026-03-01"}),
        IndexRow("horn-9", "fail", "", "b", margin=-3.0, identification={"equipment": "<b>VNA</b>"}),
        IndexRow("Horn-11", "pass", "", "c", margin=2.5, identification={"date": "2025-12-24"}),
        IndexRow("dish", "error", "Broken."),
    ]

    def write(overdue):
        status = PassStatus("inbox", ended=time.time(), due=overdue - 60, overdue=overdue)
        (tmp_path / "index.html").write_text(render_index(rows, passes=[status]), encoding="utf-8")

    def sorted_by(heading):
        page.get_by_role("button", name=re.compile(f"^{heading}")).click()
        return names(page)

    write(time.time() + 600)
    page.clock.install()
    page.goto((tmp_path / "index.html").as_uri())
    assert sorted_by("Measurement") == ["dish", "horn-9", "horn-10", "Horn-11"]
    assert sorted_by("Verdict") == ["dish", "horn-10", "horn-9", "Horn-11"]
    assert sorted_by("Measured") == ["Horn-11", "horn-10", "horn-9", "dish"]
    assert sorted_by("Worst margin") == ["horn-10", "horn-9", "Horn-11", "dish"]
    assert sorted_by("Worst margin") == ["Horn-11", "horn-9", "horn-10", "dish"]
    page.get_by_label("Filter by any text").fill("<b>vna")
    assert names(page) == ["horn-9"]

    # The tab's copy falls overdue, but the passes have gone on.
    page.get_by_label("Filter by any text").fill("horn")
    write(time.time() + 7200)
    with page.expect_event("load"):
        page.clock.fast_forward("01:00:00")
    assert names(page) == ["Horn-11", "horn-9", "horn-10"]
    expect(page.get_by_role("alert")).to_have_count(0)


def test_the_index_says_when_a_pass_is_overdue_though_nothing_runs(tmp_path, page):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    fields = {"item": "Radio <i>", "serial_number": "007", "date": "2026-03-14", "conditions": "23 °C"}
    tone(inbox / "radio", identification=fields)
    before = datetime.now(UTC).replace(microsecond=0)
    batch.run(inbox, out, settle=0, next_pass=lambda now: now + HOUR)
    # A run by hand says nothing for the schedule.
    batch.run(inbox, out)
    assert [index(out)["radio"][key] for key in ("serial_number", "date_measured")] == ["007", "2026-03-14"]

    def shown(at):
        page.clock.set_fixed_time(at)
        page.goto((out / "index.html").as_uri())
        return page.inner_text("body")

    text = shown(datetime.now(UTC) + 1.1 * HOUR)
    assert "overdue" not in text.lower()
    assert all(words in text for words in ("Radio <i>", "007", "2026-03-14", "(66 minutes ago)"))
    ended = datetime.strptime(page.inner_text("time")[:19], "%Y-%m-%d %H:%M:%S").replace(tzinfo=UTC)
    assert before <= ended <= datetime.now(UTC)
    assert "Overdue. The pass that was due at" in shown(datetime.now(UTC) + 1.6 * HOUR)
    assert page.title().startswith("Overdue")


@pytest.mark.parametrize(("count", "listed"), [(3000, True), (30_000, False)])
def test_a_long_index_stays_under_5_mb(count, listed):
    rows = [IndexRow(f"m{n}", "pass", "A result. " * 20, f"m{n}", ["A warning. " * 30] * 8) for n in range(count)]
    page = render_index(rows, "index.csv")
    assert len(page.encode()) < 5e6
    assert (f">m{count - 1}<" in page) == listed == ("The CSV file has them all" not in page)
