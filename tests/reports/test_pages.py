import shutil

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is on the PATH")
def test_the_pages_load_offline_and_show_users_text_as_text(processed):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
        page = browser.new_page()
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((processed / "out" / "index.html").as_uri())
        assert "<script>alert(1)</script>" in page.locator("tr").nth(1).inner_text()

        for name, plots in [("reflector-pair", 7), ("against-reference", 5), ("a&b 'ü' #1 [x]", 5)]:
            page.get_by_role("link", name=name).click()
            page.wait_for_load_state()
            assert page.inner_text("h1") == name
            assert page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length") == plots
            assert page.locator("script, b").count() == 0
            text = page.text_content("body")
            page.get_by_role("link", name="All reports").click()
        assert "<script>alert(1)</script>" in text
        assert "<b>.csv" in text
        browser.close()
    assert faults == []
    assert all(address.startswith(("file:", "data:")) for address in requests)
