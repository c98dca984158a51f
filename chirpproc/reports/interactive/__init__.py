"""The interactive view of a page: a report's variables, BokehJS to draw them, and our script to choose among them."""

import base64
import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import xarray as xr

from chirpproc.kinds.common.page.exploration import Exploration

from .packing import pack
from .views import views_of

# Enough for the gain and uncertainty of a full scan, and little enough for a page to be mailed.
_MOST_BYTES = 2_100_000
_LEAST_BYTES = 50_000
_LIBRARY = ("bokeh.min.js", "bokeh-api.min.js")


@dataclass(frozen=True)
class Viewer:
    """The ``data`` to show, the ``script`` that shows it, and the ``digest`` by which a page allows that alone."""

    data: dict[str, Any]
    script: str
    digest: str


def viewer_of(report: xr.Dataset, exploration: Exploration, room: int) -> Viewer | None:
    """Return the view in at most ``room`` bytes of a page, or None if nothing can be drawn or fits."""
    script, digest = _script()
    views, room = views_of(report, exploration), min(room - len(script), _MOST_BYTES)
    return Viewer(pack(views, room), script, digest) if views and room >= _LEAST_BYTES else None


@cache
def _script() -> tuple[str, str]:
    """Read BokehJS from the files of the package bokeh, whose import would take longer than a whole page does."""
    package = find_spec("bokeh")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the package bokeh is not installed; install chirpproc again", name="bokeh")
    folder = Path(package.origin).parent / "server" / "static" / "js"
    files = [*(folder / name for name in _LIBRARY), Path(__file__).with_name("viewer.js")]
    script = "\n;".join(file.read_text(encoding="utf-8") for file in files)
    return script, base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
