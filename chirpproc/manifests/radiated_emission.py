"""The manifest of what a measured antenna radiates when a pulser drives it."""

from pathlib import Path
from typing import Literal, Self

from pydantic import PrivateAttr, model_validator

from ..errors import InputError
from . import parse_manifest
from .base import Manifest
from .cable import Cables
from .document import is_manifest_name, read_document
from .fields import FileName, Frequency, Length
from .masks import Masks, Uncertainty
from .recordings import Recording


class RadiatedEmissionManifest(Manifest):
    """The ``antenna`` is a report or a manifest. The ``pulser``, as recorded into 50 ohm, feeds it by ``cables``."""

    kind: Literal["radiated-emission"]
    antenna: FileName
    pulser: Recording
    repetition_rate: Frequency
    distance: Length = 3.0
    cables: Cables = ()
    uncertainty: Uncertainty = 0.0
    masks: Masks = ()
    _measurement: Manifest | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _no_carrier(self) -> Self:
        if any(mask.type in ("rsec", "radar") or mask.offset for mask in self.masks):
            raise ValueError("an impulse has no carrier to centre a mask on; use `fcc-uwb`, `eu-uwb` or a `table`")
        return self

    @property
    def measurement(self) -> Manifest | None:
        """The antenna's manifest, if ``antenna`` names one."""
        return self._measurement

    def resolved(self, path: Path) -> Self:
        placed = self.model_copy(update={"pulser": self.pulser.listed(path)}).at(path)
        named = placed.locate(self.antenna)
        if is_manifest_name(self.antenna):
            document = read_document(named)
            if not isinstance(document, dict) or document.get("kind") != "antenna":
                raise InputError(path, f"{self.antenna} is not of the kind `antenna`", "Name one, or its report")
            placed._measurement = parse_manifest(document, named)
        return placed

    def input_files(self) -> list[str]:
        inner = self._measurement.input_files() if self._measurement else []
        names = [self.antenna, *((Path(self.antenna).parent / name).as_posix() for name in inner)]
        names += self.pulser.names
        others = [entry.file for entry in self.cables] + [entry.file for entry in self.masks]
        return list(dict.fromkeys([*names, *filter(None, others)]))


MANIFEST = RadiatedEmissionManifest
