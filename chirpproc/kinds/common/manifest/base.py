"""What every kind of manifest has."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
import yaml
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationError

from chirpproc.kinds.common.names import locate

from .document import cut_values
from .fields import Frequency, Name, Section, as_list
from .identification import Identification
from .messages import explain

# Ten printed pages. `export` writes more.
_MOST_RESULT_ROWS = 500


class Manifest(Section):
    """A checked manifest. File names in it are relative to the folder of its ``path``.

    Each kind adds its own keys. ``load_manifest`` returns the subclass of the kind that a file names.

    Parameters
    ----------
    kind
        The kind of measurement or model, such as ``antenna``.
    name
        The name of the report's files: one plain file name, without a suffix.
    description
        Text to show on the page.
    identification
        The item, its serial number, the customer, laboratory, operator, date, equipment and conditions.

    Raises
    ------
    pydantic.ValidationError
        If it is built directly from faulty values. ``parse_manifest`` raises ``InputError`` instead.
    """

    kind: str
    name: Name
    description: str | None = None
    identification: Identification | None = None
    _path: Path = PrivateAttr(default=Path("manifest.yaml"))
    _notes: tuple[str, ...] = PrivateAttr(default=())

    @property
    def path(self) -> Path:
        return self._path

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings from resolving the manifest."""
        return self._notes

    @property
    def takes_long(self) -> bool:
        """Whether its analysis takes so long that it is run by itself, and given a ``progress`` to report to."""
        return False

    def locate(self, file: str) -> Path:
        return locate(self._path.parent, file)

    def to_yaml(self) -> str:
        """Return a manifest of the same meaning with every default and file spelled out, in SI units."""
        document = self.model_dump(mode="json", exclude_none=True)
        # libyaml writes a scan's hundreds of entries several times as fast, but no name that is not valid Unicode.
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        with suppress(UnicodeEncodeError):
            return str(yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True))
        return yaml.safe_dump(document, sort_keys=False, allow_unicode=True)

    def attributes(self) -> dict[str, Any]:
        """Return the attributes of the report that the manifest states outright."""
        described = {"comment": self.description} if self.description else {}
        return described | (self.identification.attributes() if self.identification else {})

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


class TabulatedManifest(Manifest):
    """A manifest whose page has a table of results: at ``result_frequencies`` (Hz), or else at round ones."""

    result_frequencies: (
        Annotated[tuple[Frequency, ...], Field(max_length=_MOST_RESULT_ROWS), BeforeValidator(as_list)] | None
    ) = None

    def attributes(self) -> dict[str, Any]:
        chosen = sorted(set(self.result_frequencies or ()))
        return super().attributes() | ({"result_frequencies": np.array(chosen)} if chosen else {})


_Checked = TypeVar("_Checked", bound=Manifest)


def validated(model: type[_Checked], document: object, path: Path) -> _Checked:
    """Return the manifest that ``document`` describes at ``path``, or raise an error that names its faults."""
    try:
        manifest = model.model_validate(document).resolved(path)
    except ValidationError as error:
        raise explain(path, error, model, document) from error
    return manifest.at(path, cut_values(document))
