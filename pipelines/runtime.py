"""Interpreter settings for the processes that are ours alone: the command and its local workers."""

import atexit
import gc


def collect_seldom() -> None:
    """Spare the collector its passes over the libraries' objects, which take a fifth of a short run."""
    gc.set_threshold(100_000, 5, 5)
    atexit.register(gc.freeze)
