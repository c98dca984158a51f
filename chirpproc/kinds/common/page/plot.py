"""A finished plot. It stands apart from ``drawing``, which imports matplotlib."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plot:
    """A titled picture as a ``data:`` address in base 64, with a caption that says how to read it."""

    title: str
    caption: str
    address: str
