"""The manifest of what a measured antenna radiates when a pulser drives it."""

from pathlib import Path
from typing import Literal, Self

from pydantic import PrivateAttr, model_validator

from chirpproc.kinds.antenna.manifest import AntennaManifest, load_named
from chirpproc.kinds.antenna.recordings import Recording
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.cable import Cables
from chirpproc.kinds.common.manifest.document import is_manifest_name
from chirpproc.kinds.common.manifest.fields import FileName, Frequency, Length
from chirpproc.kinds.common.masks import Masks, Uncertainty, mask_files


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
    _measurement: AntennaManifest | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _no_carrier(self) -> Self:
        if any(mask.needs_carrier for mask in self.masks):
            raise ValueError("an impulse has no carrier to centre a mask on; use `fcc-uwb`, `eu-uwb` or a `table`")
        return self

    @property
    def measurement(self) -> AntennaManifest | None:
        """The antenna's manifest, if ``antenna`` names one."""
        return self._measurement

    def resolved(self, path: Path) -> Self:
        placed = self.model_copy(update={"pulser": self.pulser.listed(path)}).at(path)
        if is_manifest_name(self.antenna):
            placed._measurement = load_named(self.antenna, placed, "Name one, or its report")
        return placed

    def input_files(self) -> list[str]:
        inner = self._measurement.input_files() if self._measurement else []
        names = [self.antenna, *((Path(self.antenna).parent / name).as_posix() for name in inner)]
        names += self.pulser.names
        others = [name for entry in self.cables for name in entry.names] + mask_files(self.masks)
        return list(dict.fromkeys([*names, *filter(None, others)]))
