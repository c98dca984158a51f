"""Collecting a report's warnings."""

from collections.abc import Iterable

_MOST_NAMED = 6


class Warnings:
    """Warnings in the order given. One that applies to several files is said once, with their names."""

    def __init__(self, general: Iterable[str] = ()) -> None:
        self._files: dict[str, dict[str, None]] = {message: {} for message in general}

    def add(self, message: str, file: str | None = None) -> None:
        files = self._files.setdefault(message, {})
        if file is not None:
            files[file] = None

    def messages(self) -> list[str]:
        return [f"{_named(list(files))}: {message}." if files else message for message, files in self._files.items()]


def _named(files: list[str]) -> str:
    more = f" and {len(files) - _MOST_NAMED} more" if len(files) > _MOST_NAMED else ""
    return ", ".join(files[:_MOST_NAMED]) + more
