"""The commands that start a user off. Each imports what it needs."""

from collections.abc import Callable
from pathlib import Path

from .terminal import command_line, say


def init(folder: Path, /) -> None:
    """Write simulated example measurements, with commented manifests.

    Parameters
    ----------
    folder
        Where to write them.
    """
    from chirpproc.examples import write_examples

    for manifest in write_examples(folder):
        say(f"Wrote {manifest}")
    say("Next: " + command_line("chirpproc", "run", folder, "--out", "reports"))


COMMANDS: tuple[Callable[..., int | None], ...] = (init,)
