"""Interpreter settings for the processes that are ours alone: the command and its local workers."""

import atexit
import gc
import os


def use_one_thread() -> None:
    """Ask, before numpy loads, for the one BLAS thread that workers have. More only spin on our small matrices."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, os.environ.get("OMP_NUM_THREADS", "1"))


def collect_seldom() -> None:
    """Spare the collector its passes over the libraries' objects, which take a fifth of a short run."""
    gc.set_threshold(100_000, 5, 5)
    atexit.register(gc.freeze)
