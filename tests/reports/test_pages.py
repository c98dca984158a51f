"""Reports' pages in Chromium: on the screen, under the mouse and on paper."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from browser import assert_whole, offline_tab
from radars import write_limit, write_tone

from chirpproc import batch
from chirpproc.analyses import analyse
from chirpproc.kinds import KINDS
from chirpproc.reports import open_report, render_page
from chirpproc.reports.comparison import write_comparison
from support import Range, write_manifest

ODD = "a&b 'ü' #1 [x]"
FILE = "&lt;b.csv" if os.name == "nt" else "<b>.csv"
MARKUP = '</script><img src=x onerror=alert(1)> $$x$$ \x1b[31m 雷达 "}'

page = pytest.fixture(offline_tab, name="page")


def show(tab, report, folder):
    (folder / "alone.html").write_text(render_page(report), encoding="utf-8")
    assert (folder / "alone.html").stat().st_size < 5e6
    tab.goto((folder / "alone.html").as_uri())
    return tab


def plot_box(tab):
    tab.locator("#viewer-plot:not([aria-busy])").scroll_into_view_if_needed()
    return tab.locator("#viewer-plot").bounding_box()


def read(tab, across, down=0.4):
    """Point at a part of the plot's width and height. Return the place and each curve's reading."""
    box = plot_box(tab)
    tab.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    place, *readings = tab.locator("#viewer-readings > *").all_inner_texts()
    return place, dict(reading.rsplit(": ", 1) for reading in readings)


def hertz(place):
    number, prefix = re.fullmatch(r"At (\S+) ([MG])Hz", place).groups()
    return float(number) * {"M": 1e6, "G": 1e9}[prefix]


def test_each_page_loads_offline_leads_with_its_verdict_and_fits_on_paper(processed, page):
    for path in (processed / "out").glob("*.nc"):
        report = (data := open_report(path)).attrs
        page.goto(path.with_suffix(".html").as_uri())
        assert_whole(page)
        assert page.inner_text("h1") == path.stem
        lead = page.inner_text("h1 + section")
        assert lead.lower().startswith(report["verdict"].replace("none", "no verdict"))
        assert lead.endswith(report["summary"])
        assert page.locator(".headline dd").all_inner_texts() == list(KINDS[report["kind"]].headline(data).values())
        assert ("inconclusive" in page.inner_text("#decision-rule")) == (report["verdict"] != "none")
        assert page.locator("img").count() > 0
        assert page.locator("script, b").count() == 2  # the view's data, and its script
        assert path.with_suffix(".html").stat().st_size < 5e6
        assert read(page, 0.4)[1], path.name

        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 680, path.name
        assert not page.locator("#viewer").is_visible()
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": 1280, "height": 720})


def test_a_reviewer_reads_values_switches_captures_and_zooms(processed, page, tmp_path):
    report = open_report(processed / "out" / "reflector-pair.nc")
    report["realized_gain_expanded_uncertainty"] = (3 * report["realized_gain_uncertainty"]).assign_attrs(units="dB")
    show(page, report, tmp_path)
    page.get_by_role("button", name="None").click()
    page.get_by_label("H, co, 5 deg").check()
    place, readings = read(page, 0.3)
    capture = report.isel(capture=(report["plane"] == "H") & (report["angle"] == 5)).squeeze("capture")
    point = capture.sel(frequency=hertz(place), method="nearest", tolerance=100)
    gain, uncertainty = point["realized_gain"].item(), point["realized_gain_expanded_uncertainty"].item()
    assert readings == {"H, co, 5 deg": f"{gain:.3f} dBi ± {uncertainty:.3f} dB"}

    box, ends = plot_box(page), [hertz(read(page, across)[0]) for across in (0.3, 0.5)]
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 0.1 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.7 * box["height"], steps=4)
    page.mouse.up()
    page.get_by_label("E, co, 0 deg").check()
    for across in (0.15, 0.9):
        place, readings = read(page, across)
        assert ends[0] <= hertz(place) <= ends[1]
        assert set(readings) == {"H, co, 5 deg", "E, co, 0 deg"}
    page.locator("#viewer-plot").dblclick()
    assert hertz(read(page, 0.9)[0]) > 2 * ends[1]

    page.get_by_label("against").select_option("angle")
    frequency = hertz(f"At {page.inner_text('#viewer-sliders output')}")
    place, readings = read(page, 0.95)
    point = report.isel(capture=(report["plane"] == "H") & (report["angle"] == 20)).sel(
        frequency=frequency, method="nearest"
    )
    assert place == "At 20 deg"
    assert readings["H, co"].startswith(f"{point['realized_gain'].item():.3f} dBi")


def test_a_long_scan_is_thinned_to_fit_and_keeps_a_narrow_peak_and_its_main_capture(processed, page, tmp_path):
    report = open_report(processed / "out" / "against-reference.nc").isel(capture=[0] * 1440)
    report = report.assign_coords(angle=report["angle"].copy(data=np.arange(1440) / 4 - 180.0))
    valid = np.flatnonzero(report["valid"].values[0])
    report["realized_gain"][721, valid[valid.size // 2]] = 55.5
    show(page, report.assign_attrs(main_capture=721), tmp_path)
    assert re.search(r"Thinned to \d+ of \d+ along frequency and \d+ of 1440", page.inner_text("#viewer-note"))
    found = (read(page, across, 0.06)[1] for across in np.linspace(0.48, 0.55, 14))
    assert any(readings["0.25 deg"].startswith("55.500 dBi") for readings in found)


def test_users_text_stays_text_in_the_page_its_plots_and_its_view(tmp_path, page):
    masks = write_limit(tmp_path / "mask.csv", -25) | {"name": MARKUP}
    document = {"kind": "emission", "name": ODD, "spectrum": {"file": write_tone(tmp_path / FILE, -30)}}
    document |= {"masks": masks, "description": MARKUP, "identification": {"item": MARKUP}}
    show(page, analyse(write_manifest(tmp_path, document)), tmp_path)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.src.startsWith('data'))")
    spelled = MARKUP.replace("\x1b", "\\x1b")
    assert page.inner_text("#identification").count(spelled) == 2
    assert f"limit, {spelled}" in read(page, 0.5)[1]
    assert FILE in page.inner_text("#provenance")
    assert page.locator("script, b").count() == 2
    policy = page.get_attribute("meta[http-equiv]", "content")
    assert re.fullmatch(r"default-src 'none';.*; script-src 'sha256-[\w+/=]+'", policy)


@pytest.mark.skipif(shutil.which("pdftotext") is None, reason="pdftotext is not on the PATH")
def test_the_printed_page_can_be_signed(processed, page, tmp_path):
    report = open_report(processed / "out" / "lens-pair.nc").assign_attrs(serial_number="0042")
    show(page, report, tmp_path).pdf(path=tmp_path / "report.pdf", format="A4")
    text = subprocess.run(["pdftotext", "-layout", tmp_path / "report.pdf", "-"], capture_output=True).stdout.decode()
    parts = ["Decision rule", "Identification", "Serial number +0042", "Results", "Antenna factor", "budget", "SHA-256"]
    parts += [*json.loads(report.attrs["input_sha256"]).values(), "Approved by", "Resolved manifest"]
    assert re.search(".*".join(parts), text, re.DOTALL)
    assert len(re.findall(r"lens-pair, processed .* Page \d+ of \d+", text)) == text.count("\f")
    assert "Interactive" not in text


def test_a_page_is_written_without_importing_the_plotting_library(processed):
    code = "import sys; from chirpproc.reports import *; render_page(open_report(sys.argv[1])); print(*sys.modules)"
    command = [sys.executable, "-c", code, processed / "out" / "radar.nc"]
    modules = subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()
    assert "matplotlib" in modules
    assert "bokeh" not in modules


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
