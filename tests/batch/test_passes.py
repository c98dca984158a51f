"""When the index takes a schedule for overdue."""

import sys
import time
from datetime import timedelta

import pytest
from folders import text_of, tone

from chirpproc import batch

pytestmark = pytest.mark.usefixtures("plain_pages")


@pytest.fixture
def later(monkeypatch):
    """Return a function that puts the clock forward by so many minutes."""
    real, ahead = time.time, []
    monkeypatch.setattr(time, "time", lambda: real() + 60 * sum(ahead))
    return ahead.append


def every_ten_minutes(inbox, out, **options):
    inbox.mkdir(exist_ok=True)
    batch.run(inbox, out, settle=0, next_pass=lambda now: now + timedelta(minutes=10), **options)
    return text_of(out / "index.html")


def test_one_inbox_does_not_hide_the_silence_of_another(tmp_path, later):
    out = tmp_path / "out"
    every_ten_minutes(tmp_path / "a", out)
    later(19)
    assert "Overdue" not in every_ten_minutes(tmp_path / "b", out)
    later(2)
    text = every_ten_minutes(tmp_path / "b", out)
    assert text.count("Overdue") == 1
    assert f"running for {tmp_path / 'a'}." in text
    assert "Overdue" not in every_ten_minutes(tmp_path / "a", out)


def test_the_schedule_of_an_inbox_that_was_moved_is_forgotten(tmp_path, later):
    tone(tmp_path / "a" / "tone")
    every_ten_minutes(tmp_path / "a", tmp_path / "out")
    (tmp_path / "a").rename(tmp_path / "b")
    later(60)
    assert "Overdue" in every_ten_minutes(tmp_path / "c", tmp_path / "out")
    assert "Overdue" not in every_ten_minutes(tmp_path / "b", tmp_path / "out")


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_an_inbox_has_one_schedule_however_it_is_reached(tmp_path, later):
    every_ten_minutes(tmp_path / "inbox", tmp_path / "out")
    (tmp_path / "link").symlink_to(tmp_path / "inbox")
    later(60)
    assert "Overdue" not in every_ten_minutes(tmp_path / "link", tmp_path / "out")


@pytest.mark.parametrize(("before", "during"), [(0, 60), (60, 0)])
def test_a_run_by_hand_excuses_only_the_passes_that_it_holds_up(tmp_path, later, before, during):
    every_ten_minutes(tmp_path / "inbox", tmp_path / "out")
    later(before)
    batch.run(tone(tmp_path / "tone"), tmp_path / "out", notify=lambda _: later(during))
    assert ("Overdue" in text_of(tmp_path / "out" / "index.html")) == bool(before)


def test_a_pass_that_is_stopped_has_not_ended(tmp_path, later):
    def stop(outcome):
        raise KeyboardInterrupt

    tone(tmp_path / "inbox" / "tone")
    with pytest.raises(KeyboardInterrupt):
        every_ten_minutes(tmp_path / "inbox", tmp_path / "out", notify=stop)
    assert "No pass has ended yet. One began at" in text_of(tmp_path / "out" / "index.html")
    later(16)
    assert "Overdue. The pass that began at" in every_ten_minutes(tmp_path / "other", tmp_path / "out")
