import unicodedata

import pytest

from chirpproc.kinds.common.names import composed, locate, matching


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name, encoding="utf-8")


@pytest.mark.parametrize(("stored", "written"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_accents_are_found_however_they_are_composed(tmp_path, stored, written):
    name = unicodedata.normalize(stored, "Jürgen/côté_5.csv")
    touch(tmp_path, name)
    assert locate(tmp_path, unicodedata.normalize(written, name)).read_text(encoding="utf-8") == name
    assert not locate(tmp_path, "Jürgen/coté_5.csv").exists()
    for pattern in ("Jürgen/côté_*.csv", "*ü*/côté_5.csv", f"{tmp_path}/Jürgen/*"):
        (found,) = matching(tmp_path, unicodedata.normalize(written, pattern))
        assert (tmp_path / found).is_file()
        assert composed(found).endswith("Jürgen/côté_5.csv")


def test_a_star_is_the_one_wildcard_and_finds_no_litter(tmp_path):
    touch(tmp_path, "1/a[1].csv", "1/a1.csv", "1/~$a[1].csv", "1/._a[1].csv", "@eaDir/a[1].csv", "#recycle/a[1].csv")
    assert matching(tmp_path, "*/*a[1].csv") == ["1/a[1].csv"]
    assert matching(tmp_path / "1", "../1/a1*") == ["../1/a1.csv"]
    assert matching(tmp_path, "*/absent.csv") == []
