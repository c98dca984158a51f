"""What happens to an inbox over the months: outages, deletions, copies, links and litter."""

import json
import os
import re
import shutil
import time
import unicodedata
from contextlib import suppress
from pathlib import Path

import pytest
from folders import index, scheduled, text_of, tone

from chirpproc import InputError, batch
from chirpproc.batch import processing
from chirpproc.batch.copies import final_name
from chirpproc.reports import open_report
from support import Range, write_manifest

pytestmark = pytest.mark.usefixtures("plain_pages")


@pytest.fixture
def lab(tmp_path):
    """An inbox with a measurement that fails its mask, one that has broken since it passed, and their reports."""
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    tone(inbox / "loud", -20), tone(inbox / "broken")
    scheduled(inbox, out)
    (inbox / "broken" / "trace.csv").write_text("")
    assert news(scheduled(inbox, out)) == {"broken": "error"}
    return inbox, out


def news(outcomes):
    return {name: one.state for name, one in outcomes.items() if not one.known}


def standing(out):
    return {name: (row["verdict"], row["report"]) for name, row in index(out).items()}


def link(place, target):
    with suppress(OSError):
        place.symlink_to(target, target_is_directory=True)
    if not place.is_symlink():
        pytest.skip("this account cannot make links")


KNOWN = {"broken": ("error", "stale"), "loud": ("fail", "current")}


@pytest.mark.parametrize(("mount_point", "state"), [(True, "waiting"), (False, "error")])
def test_an_inbox_that_is_away_keeps_what_is_known(lab, mount_point, state):
    inbox, out = lab
    aside = inbox.rename(inbox.with_name("aside"))
    if mount_point:
        (inbox / "lost+found").mkdir(parents=True)
    assert news(scheduled(inbox, out)) == {"inbox/": state}
    assert news(scheduled(inbox, out)) == {}
    with pytest.raises(InputError, match=r"holds no YAML file|no such file"):
        batch.run(inbox, out)
    # A run on something else does not take them for deleted.
    batch.run(tone(out.with_name("other")), out)
    assert standing(out) == KNOWN | {"inbox/": ("away", ""), "other": ("pass", "current")}
    assert f"The inbox {inbox} is away" in text_of(out / "index.html")

    shutil.rmtree(inbox, ignore_errors=True)
    aside.rename(inbox)
    assert news(scheduled(inbox, out)) == {}
    assert standing(out) == KNOWN | {"other": ("pass", "current")}
    assert "is away" not in text_of(out / "index.html")


def test_an_inbox_that_was_never_there_is_a_mistake(lab):
    with pytest.raises(InputError, match="no such file or folder"):
        scheduled(lab[0].with_name("inbx"), lab[1])
    assert standing(lab[1]) == KNOWN


def test_an_outage_in_mid_pass_is_no_permanent_error(tmp_path, monkeypatch):
    inbox, out, hashing = tmp_path / "inbox", tmp_path / "out", processing.provenance
    tone(inbox / "tone")
    with monkeypatch.context() as patch:
        patch.setattr(processing, "provenance", lambda one: inbox.rename(tmp_path / "aside") and hashing(one))
        assert news(scheduled(inbox, out)) == {"tone": "error"}
    (tmp_path / "aside").rename(inbox)
    assert news(scheduled(inbox, out)) == {"tone": "written"}


def test_a_deleted_measurement_is_shown_as_such_and_is_no_news_if_it_returns(lab):
    inbox, out = lab
    tone(inbox / "third")
    for name in KNOWN:
        (inbox / name).rename(out.with_name(name))
    assert news(scheduled(inbox, out)) == {"third": "written"}
    assert standing(out) == {"third": ("pass", "current"), "loud": ("fail", "deleted"), "broken": ("stale", "stale")}
    assert all(f"deleted or moved from {inbox / name}" in index(out)[name]["result"] for name in KNOWN)
    assert "1 pass 2 deleted" in text_of(out / "index.html")

    for name in KNOWN:
        out.with_name(name).rename(inbox / name)
    assert news(scheduled(inbox, out)) == {}
    assert standing(out) == KNOWN | {"third": ("pass", "current")}

    shutil.rmtree(inbox / "loud"), shutil.rmtree(out / ".chirpproc")
    scheduled(inbox, out)
    assert standing(out)["loud"] == ("fail", "deleted")


def test_the_last_measurement_is_deleted_and_not_away_if_other_files_are_left(tmp_path):
    manifest = tone(tmp_path / "tone")
    scheduled(tmp_path, tmp_path / "reports")
    shutil.rmtree(manifest.parent)
    assert scheduled(tmp_path, tmp_path / "reports") == {}
    assert standing(tmp_path / "reports") == {"tone": ("pass", "deleted")}


@pytest.mark.parametrize("moved", [False, True])
def test_a_copy_with_the_same_name_leaves_the_first_result_alone(lab, moved):
    inbox, out = lab
    first, report = inbox / "loud", (out / "loud.nc").read_bytes()
    if moved:
        first = first.rename(inbox / "monday")
        assert news(scheduled(inbox, out)) == {}
    copy = tone(inbox / "a copy", name="loud")
    for force in (False, True):
        outcomes = {one.manifest.parent: one for one in batch.run(inbox, out, settle=0, force=force)}
        assert (outcomes[first].state, outcomes[first].verdict) == ("written" if force else "current", "fail")
        assert f"is also used by {first / 'measurement.yaml'}" in outcomes[copy.parent].message
        assert force or (out / "loud.nc").read_bytes() == report
        assert standing(out) == KNOWN
    tone(copy.parent, name="tuesday")
    scheduled(inbox, out)
    assert standing(out) == KNOWN | {"tuesday": ("pass", "current")}


def test_a_manifest_that_is_being_edited_keeps_its_name(lab):
    inbox, out = lab
    (inbox / "loud" / "measurement.yaml").write_text("kind: emission\nname: loud\nspectrum: {")
    tone(inbox / "copy", name="loud")
    assert "is taken in the output folder by" in scheduled(inbox, out)["loud"].message
    assert open_report(out / "loud.nc").attrs["verdict"] == "fail"


def test_linked_folders_are_followed_once_or_listed(tmp_path):
    inbox, out, share = tmp_path / "inbox", tmp_path / "out", tmp_path / "share"
    tone(inbox / "near"), tone(share / "far")
    for name, target in {"a": inbox / "near", "b": share, "c": share, "up": tmp_path, "lost": tmp_path / "x"}.items():
        link(inbox / name, target)
    link(share / "back", inbox)
    (inbox / "near" / "Range 2.lnk").write_bytes(b"L\0\0\0")
    outcomes = scheduled(inbox, out)
    listed = {"lost/": "waiting", "up/": "waiting", "near/Range 2.lnk/": "waiting"}
    assert news(outcomes) == {"far": "written", "near": "written"} | listed
    assert [outcomes[name].manifest.parent for name in ("near", "far")] == [inbox / "near", inbox / "b" / "far"]
    for name in "bc":
        (inbox / name).unlink()
    scheduled(inbox, out)
    assert standing(out)["far"] == ("pass", "deleted")


def test_recycle_bins_and_litter_are_passed_over(tmp_path):
    inbox = tmp_path / "inbox"
    tone(inbox / "tone")
    for folder in ("$RECYCLE.BIN/S-1-5", "#recycle", "@Recycle", "#snapshot", "tone/@eaDir", "__MACOSX", ".Trash-1000"):
        tone(inbox / folder / "tone")
    for name in ("Thumbs.db", "Desktop.ini", ".DS_Store", "~$gain.xlsx", "System Volume Information/WPSettings.dat"):
        (inbox / name).parent.mkdir(exist_ok=True)
        (inbox / name).write_text("1,2")
    assert news(scheduled(inbox, tmp_path / "out")) == {"tone": "written"}


def test_a_stalled_copy_keeps_its_scan_waiting(tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    tone(inbox / "other")
    write_manifest(inbox / "new", {"kind": "antenna", "name": "new", "received": [{"files": "*/e_{angle}.csv"}]})
    (inbox / "new" / "E").mkdir()
    (inbox / "new" / "E" / "e_0.csv.filepart").write_text("1")
    (inbox / "other" / "photo.jpg.part").write_text("1")
    assert news(scheduled(inbox, out)).items() >= {"new/measurement.yaml": "waiting", "other": "written"}.items()

    shutil.rmtree(inbox / "new")
    manifest = Range().write(inbox / "scan", angles=(0, 5), received=[{"files": "e_{angle}.csv"}])
    partial = (inbox / "scan" / "e_5.csv").rename(inbox / "scan" / "e_5.csv.part")
    os.utime(partial, (1e9, 1e9))
    for _ in range(2):
        assert news(scheduled(inbox, out, settle=3600)) == {"scan": "waiting"}
    assert "e_5.csv.part" in index(out)["scan"]["result"]
    assert "e_5.csv.part" in batch.run(manifest, out)[0].message
    assert not (out / "scan.nc").exists()
    # The file is sent again, and the first try is left behind.
    time.sleep(0.05)
    shutil.copy(partial, partial.with_suffix(""))
    assert news(scheduled(inbox, out)) == {"scan": "written"}
    assert open_report(out / "scan.nc").sizes["capture"] == 2


@pytest.mark.parametrize(
    "name", ["a.csv.PART", "a.csv.crdownload", ".a.csv.Xy12zW", ".syncthing.a.csv.tmp", "a.csv.ocTransferId7.part"]
)
def test_the_names_of_partial_copies(name):
    assert final_name(name) == "a.csv"


def test_files_with_decomposed_accents_are_found_and_watched(tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    folder = inbox / unicodedata.normalize("NFD", "février")
    stored = folder / unicodedata.normalize("NFD", "côté.csv")
    for level, verdict in ((-30, "pass"), (-20, "fail")):
        tone(folder, level, spectrum={"file": "côté.csv"})
        (folder / "trace.csv").replace(stored)
        assert [(one.state, one.verdict) for one in scheduled(inbox, out).values()] == [("written", verdict)]
        assert list(standing(out).values()) == [(verdict, "current")]


def test_a_folder_of_release_0_2_opens_whole(tmp_path):
    """The ledger and the report were written by 0.2.0, and the ledger's paths then made to start with LAB."""
    stored, inbox, out = Path(__file__).with_name("format-1"), tmp_path / "inbox", tmp_path / "out"
    (out / ".chirpproc").mkdir(parents=True)
    shutil.copy(stored / "loud.nc", out)
    text = (stored / "ledger.json").read_text()
    old = json.loads(re.sub(r"LAB([\w/.]*)", lambda found: json.dumps(str(tmp_path / found[1][1:]))[1:-1], text))
    (out / ".chirpproc" / "ledger.json").write_text(json.dumps(old))
    tone(inbox / "loud", -20), tone(inbox / "empty"), tone(inbox / "typo"), (inbox / "raw").mkdir()

    batch.run(tone(tmp_path / "other"), out)
    expected = {"empty": "error", "typo/measurement.yaml": "error", "loud": "fail", "raw/": "waiting", "other": "pass"}
    assert {name: row["verdict"] for name, row in index(out).items()} == expected
    assert index(out)["loud"]["report"] == "current"
    assert "Fails mask.csv: 5.0 dB over the limit at 4 GHz." in text_of(out / "index.html")
    new = json.loads((out / ".chirpproc" / "ledger.json").read_text())
    assert all(entry.items() <= new["entries"][key].items() for key, entry in old["entries"].items())

    assert scheduled(inbox, out)["loud"].verdict == "fail"
    assert (stored / "loud.nc").read_bytes() in [file.read_bytes() for file in out.rglob("*.nc")]
