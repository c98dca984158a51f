"""Settings for the processes that are ours alone: the command, a served run, and their children."""

import atexit
import gc
import os
import sys
from typing import Any, BinaryIO

_CREATE_NEW_PROCESS_GROUP, _CREATE_NO_WINDOW = 0x200, 0x8000000


def use_one_thread() -> None:
    """Ask, before numpy loads, for the one BLAS thread that workers have. More only spin on our small matrices."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, os.environ.get("OMP_NUM_THREADS", "1"))


def collect_seldom() -> None:
    """Spare the collector its passes over the libraries' objects, which take a fifth of a short run."""
    gc.set_threshold(100_000, 5, 5)
    atexit.register(gc.freeze)


def import_xarray_without_dask() -> None:
    """Spare xarray the import of dask's arrays, which takes a tenth of a short run. No analysis computes on one.

    xarray looks for dask once and remembers the answer, so dask is hidden only until then.
    """
    if "dask" in sys.modules or "xarray" in sys.modules:
        return
    sys.modules["dask"] = None  # type: ignore[assignment]
    try:
        import xarray

        xarray.Dataset({"first": ("use", xarray.DataArray([0.0]).values)})
    finally:
        del sys.modules["dask"]


def apart_from_terminal(platform: str = sys.platform) -> dict[str, Any]:
    """Return the arguments of ``Popen`` for a child that neither Ctrl+C nor the closing of the terminal reaches."""
    if platform == "win32":
        return {"creationflags": _CREATE_NEW_PROCESS_GROUP | _CREATE_NO_WINDOW}
    return {"start_new_session": True}


def take_standard_input() -> BinaryIO:
    """Return standard input as a file of its own. On Windows a thread that waits on the original blocks imports."""
    taken = os.fdopen(os.dup(0), "rb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return taken
