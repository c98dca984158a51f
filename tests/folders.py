"""What the tests of inboxes and output folders share."""

import csv
import re

from radars import write_limit, write_tone

from chirpproc import batch
from support import write_manifest


def scheduled(inbox, out, settle=0.1, **options):
    return {one.name: one for one in batch.run(inbox, out, settle=settle, announce=True, **options)}


def index(out):
    with (out / "index.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def text_of(page):
    """Return a page's words, without its markup and scripts."""
    html = re.sub(r"<(script|style).*?</\1>", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(re.sub(r"<[^>]*>", " ", html).split())


def tone(folder, level=-30, **keys):
    """Write the trace of a tone of so many dBm under a limit of -25 dBm, and return its manifest's path."""
    folder.mkdir(parents=True, exist_ok=True)
    spectrum, mask = {"file": write_tone(folder / "trace.csv", level)}, write_limit(folder / "mask.csv", -25)
    return write_manifest(folder, {"kind": "emission", "name": folder.name, "spectrum": spectrum, "masks": mask} | keys)
