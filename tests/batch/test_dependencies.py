"""Reports that rest on other reports."""

import shutil

import numpy as np
import pytest
from folders import index, scheduled

from chirpproc import batch
from chirpproc.reports import open_report
from support import Analyser

pytestmark = pytest.mark.usefixtures("plain_pages")

RANGE = Analyser(frequency=np.linspace(0.3e9, 12e9, 401))


def resting(folder, on):
    return RANGE.write(folder, method="reference", reference_gain={"report": f"../../out/{on}.nc"})


def gain(out, name):
    return open_report(out / f"{name}.nc")["realized_gain"].sel(frequency=5e9, method="nearest").item()


def states(outcomes):
    return [one.state for one in outcomes.values()]


def test_a_chain_is_processed_in_its_order_and_goes_out_of_date_together(tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    # In the order of their paths each would come before the one that it rests on.
    last, _, first = resting(inbox / "a", "b"), resting(inbox / "b", "c"), RANGE.write(inbox / "c")
    heard = []
    assert states(scheduled(inbox, out, notify=heard.append)) == ["written"] * 3
    assert [one.name for one in heard] == ["c", "b", "a"]
    assert states(scheduled(inbox, out)) == ["current"] * 3

    # Twice the S21 is 3 dB more for each of the pair. The next antenna then has 3 dB less, and the last 3 dB more.
    before = [gain(out, name) for name in "cba"]
    RANGE.but(path=lambda frequency: 2).write(inbox / "c")
    assert states(scheduled(inbox, out)) == ["written"] * 3
    np.testing.assert_allclose(np.subtract([gain(out, name) for name in "cba"], before), [3, -3, 3], atol=0.1)

    sweep = (inbox / "c" / "e_0.s2p").rename(tmp_path / "aside")
    assert states(scheduled(inbox, out)) == ["waiting", "waiting", "error"]
    assert [row["report"] for row in index(out).values()] == ["stale"] * 3
    assert "rests on the report 'b', which is out of date" in batch.run(last, out)[0].message
    sweep.rename(inbox / "c" / "e_0.s2p")
    assert states(scheduled(inbox, out)) == ["current"] * 3

    batch.run(RANGE.write(first.parent), out)
    assert {name: row["report"] for name, row in index(out).items()} == {"a": "stale", "b": "stale", "c": "current"}

    # A calibration's report stays good when its data is put away.
    shutil.rmtree(inbox / "c")
    assert states(scheduled(inbox, out)) == ["written"] * 2


def test_reports_that_rest_on_each_other_are_refused(tmp_path):
    resting(tmp_path / "inbox" / "a", "b"), resting(tmp_path / "inbox" / "b", "a")
    outcomes = batch.run(tmp_path / "inbox", tmp_path / "out")
    assert ["reports that rest on each other" in one.message for one in outcomes] == [True, True]
