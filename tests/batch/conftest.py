import pytest

from chirpproc.batch import publishing


@pytest.fixture
def plain_pages(monkeypatch):
    """Leave the plots out of pages, as they take most of the time of a test that is about folders."""

    def render(report):
        facts = " ".join(str(report.attrs[name]) for name in ("verdict", "date_created", "input_sha256"))
        return f'<html><meta name="generator" content="chirpproc">{facts}</html>'

    monkeypatch.setattr(publishing, "render_page", render)
