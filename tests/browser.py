"""A real Chromium, offline."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def offline_tab():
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
    assert page.evaluate("[...document.links].every(link => !link.hash || document.querySelector(link.hash))")
