import gc
import os
import shutil

import pytest
from filelock import FileLock

from support import Range, chirpproc, write_manifest

HOSTILE = "<script>alert(1)</script> | [x](http://x.invalid) $\\frac$ \x1b[31m"
MARKUP_NAME = "&lt;b&gt;.csv" if os.name == "nt" else "<b>.csv"  # Windows allows no < in a name


def pytest_collection_modifyitems(items):
    """The files with servers and browsers take longest, so that no worker should be left with one at the end."""
    items.sort(key=lambda item: {"pipelines": 0, "reports": 1}.get(item.path.parent.name, 2))


def pytest_collection_finish():
    """The collector would otherwise go through the objects of every library again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def processed(tmp_path_factory):
    """A folder with ``inbox`` and ``out``: the examples, one measurement full of markup, and one that is broken."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "processed"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "terminal.txt").exists():
            folder.mkdir()
            _process(folder)
    return folder


def _process(folder):
    assert chirpproc("init", "inbox", cwd=folder).returncode == 0
    odd = Range().write(
        folder / "inbox" / "odd", name="a&b 'ü' #1 [x]", description=HOSTILE, source={"file": MARKUP_NAME}
    )
    shutil.move(odd.with_name("source.csv"), odd.with_name(MARKUP_NAME))
    write_manifest(folder / "inbox" / "broken", {"kind": "antenna", HOSTILE: 1})
    result = chirpproc("run", "inbox", "--out", "out", cwd=folder)
    assert result.returncode == 2, result.stderr
    (folder / "terminal.txt").write_text(result.stdout + result.stderr, encoding="utf-8")
