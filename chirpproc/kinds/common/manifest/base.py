"""What every kind of manifest has."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Self, TypeVar

import yaml
from pydantic import PrivateAttr, ValidationError

from .fields import Name, Section
from .messages import explain


class Manifest(Section):
    """A checked manifest. File names in it are relative to the folder of its ``path``."""

    kind: str
    name: Name
    description: str | None = None
    _path: Path = PrivateAttr(default=Path("manifest.yaml"))
    _notes: tuple[str, ...] = PrivateAttr(default=())

    @property
    def path(self) -> Path:
        return self._path

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings from resolving the manifest."""
        return self._notes

    def locate(self, file: str) -> Path:
        return self._path.parent / file

    def to_yaml(self) -> str:
        """Return a manifest of the same meaning with every default and file spelled out, in SI units."""
        return yaml.safe_dump(self.model_dump(mode="json", exclude_none=True), sort_keys=False, allow_unicode=True)

    def at(self, path: Path, notes: Sequence[str] = ()) -> Self:
        """Return a copy that lies at ``path``, with further ``notes``."""
        placed = self.model_copy()
        placed._path, placed._notes = path, (*self._notes, *notes)
        return placed

    def resolved(self, path: Path) -> Self:
        """Return the manifest as it applies at ``path``, with its file patterns expanded."""
        return self.at(path)

    @abstractmethod
    def input_files(self) -> list[str]:
        """Return the name of every file that a resolved manifest reads."""


_Checked = TypeVar("_Checked", bound=Manifest)


def validated(model: type[_Checked], document: object, path: Path) -> _Checked:
    """Return the manifest that ``document`` describes at ``path``, or raise an error that names its faults."""
    try:
        return model.model_validate(document).resolved(path)
    except ValidationError as error:
        raise explain(path, error, model) from error
