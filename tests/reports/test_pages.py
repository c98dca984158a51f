import csv
import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import sync_playwright

from chirpproc import batch
from chirpproc.reports import open_report
from chirpproc.reports.comparison import write_comparison
from chirpproc.reports.index import IndexRow, render_index
from support import Range

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
ODD = "a&b 'ü' #1 [x]"


@pytest.fixture
def page():
    """A tab in which nothing may go wrong or be asked of the network."""
    if CHROMIUM is None:
        pytest.skip("no Chromium is on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
        page = browser.new_page(offline=True)
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        yield page
        browser.close()
    assert faults == []
    assert all(address.startswith(("file:", "data:")) for address in requests)


def assert_whole(page):
    """Every picture is drawn and every link leads to a file."""
    page.wait_for_load_state()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    for address in page.evaluate("[...document.links].map(link => link.href)"):
        assert Path(unquote(urlparse(address).path)).is_file()


def names(page):
    return page.locator("tbody tr:visible td:first-child").all_inner_texts()


def test_each_page_loads_offline_leads_with_its_verdict_and_fits_on_paper(processed, page):
    page.goto((processed / "out" / "index.html").as_uri())
    assert_whole(page)
    for path in (processed / "out").glob("*.nc"):
        report = open_report(path).attrs
        page.get_by_role("link", name=path.stem, exact=True).click()
        assert_whole(page)
        assert page.inner_text("h1") == path.stem
        lead = page.inner_text("h1 + section")
        assert lead.lower().startswith(report["verdict"].replace("none", "no verdict"))
        assert lead.endswith(report["summary"])
        assert page.locator("img").count() > 0
        assert page.locator("script, b").count() == 0
        assert path.with_suffix(".html").stat().st_size < 5e6

        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 680, path.name
        page.emulate_media(media="screen")
        page.get_by_role("link", name="All reports").click()


def test_the_index_puts_problems_first_filters_and_shows_users_text_as_text(processed, page):
    page.goto((processed / "out" / "index.html").as_uri())
    everything = names(page)
    with (processed / "out" / "index.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == everything
    assert len(everything) == len(list((processed / "inbox").rglob("*.yaml")))
    assert "<script>alert(1)</script>" in page.locator("tbody tr").first.inner_text()

    page.get_by_label("Filter by verdict").select_option("error")
    assert names(page) == ["broken/measurement.yaml"]
    page.get_by_label("Filter by any text").fill("A&B #1")
    assert names(page) == []
    page.get_by_label("Filter by verdict").select_option("")
    assert names(page) == [ODD]
    assert page.inner_text("#shown") == f"The filter shows 1 of {len(everything)}."

    page.get_by_role("link", name=ODD).click()
    assert "<script>alert(1)</script>" in page.text_content("body")
    assert "<b>.csv" in page.text_content("body")


def test_earlier_reports_and_a_comparison_with_one(tmp_path, page):
    for seed in range(2):
        batch.run(Range(seed=seed).write(tmp_path / "pair", name=ODD), tmp_path / "out")
    page.goto((tmp_path / "out" / "index.html").as_uri())
    page.get_by_role("link", name="earlier").click()
    assert_whole(page)
    page.locator("td a").first.click()
    assert_whole(page)
    assert page.inner_text("h1") == ODD

    page.goto(write_comparison(sorted((tmp_path / "out").rglob("*.nc")), tmp_path)[1].as_uri())
    assert_whole(page)
    assert page.locator("img").count() == 1


@pytest.mark.parametrize(("count", "listed"), [(3000, True), (30_000, False)])
def test_a_long_index_stays_under_5_mb(count, listed):
    rows = [IndexRow(f"m{n}", "pass", "A result. " * 20, f"m{n}", ["A warning. " * 30] * 8) for n in range(count)]
    index = render_index(rows, "index.csv")
    assert len(index.encode()) < 5e6
    assert (f">m{count - 1}<" in index) == listed == ("The CSV file has them all" not in index)
