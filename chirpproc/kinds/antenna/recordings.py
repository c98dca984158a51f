"""The files of a two-antenna measurement in a manifest: waveforms, or a network analyser's sweeps."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.fields import Angle, FileName, Level, as_list
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.manifest.patterns import ANGLE, expand

from .ranges.keys import JitterKeys, PositionKeys


def _two_names(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2 or value[0] == value[1]:
        raise ValueError("name two different antennas, as in [A, B]")
    return value


def _plane(value: Any) -> Any:
    if not isinstance(value, str | int | float):
        return value
    name = " ".join(str(value).split())
    return name.upper() if name in ("e", "h") else name


PlaneName = Annotated[str, Field(min_length=1, max_length=40), BeforeValidator(_plane)]


class Recording(InstrumentFile):
    """One ``file``, or ``files`` that repeat a capture. ``attenuation`` is a pad in this record's path alone."""

    files: Annotated[list[FileName], BeforeValidator(as_list), Field(min_length=1)] | None = None
    attenuation: Level = 0.0

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._check_form()
        if self.file and (ANGLE in self.file or "*" in self.file):
            raise ValueError("a pattern belongs under `files`, not `file`")
        if any(name.count(ANGLE) > 1 for name in self.names):
            raise ValueError("a pattern may hold {angle} only once")
        return self

    def _check_form(self) -> None:
        if (self.file is None) == (self.files is None):
            raise ValueError("give either `file` or `files`")

    @property
    def names(self) -> list[str]:
        return [self.file] if self.file else self.files or []

    def listed(self, manifest: Path) -> Self:
        """Return the recording with every file that its patterns match beside the manifest."""
        names = [name for pattern in self.names for name, _ in expand(pattern, manifest).files]
        return self.model_copy(update={"file": None, "files": list(dict.fromkeys(names))})


class Source(JitterKeys, Recording):
    """The pulser's waveform."""


class Transmission(Recording):
    """A recording, or the ``magnitude`` of S21 that a VNA saved by itself, with or without its ``phase``."""

    magnitude: FileName | None = None
    phase: FileName | None = None

    def _check_form(self) -> None:
        if not (self.magnitude or self.phase):
            super()._check_form()
        elif self.file or self.files:
            given = "`magnitude`" if self.magnitude else "`phase`"
            raise ValueError(f"give `{'file' if self.file else 'files'}` or {given}, not both")
        elif not self.magnitude:
            raise ValueError("`phase` needs its `magnitude`")

    @property
    def names(self) -> list[str]:
        return [name for name in (self.magnitude, self.phase) if name] or super().names


class Through(Transmission):
    """One measured part of the path between the instrument and the antennas."""

    @model_validator(mode="after")
    def _one_file(self) -> Self:
        if self.files or any("*" in name or ANGLE in name for name in self.names):
            raise ValueError("give one `file`, not `files` or a pattern; parts in series are a list under `through`")
        return self


class Received(PositionKeys, Transmission):
    """What arrived with the antenna under test turned to ``angle`` in ``plane``, or through a ``pair`` of antennas.

    A file may hold every angle. Where it does not say, ``angles`` and ``frequencies`` name its two vectors, ``rows``
    is what changes from row to row of its matrix, and the keys that end in ``_unit`` give its units.
    """

    plane: PlaneName = "E"
    angle: Angle = 0.0
    polarization: Literal["co", "cross"] = "co"
    pair: Annotated[tuple[str, str], BeforeValidator(_two_names)] | None = None
    angles: str | None = None
    frequencies: str | None = None
    rows: Literal["angle", "frequency"] | None = None
    angle_unit: Literal["deg", "rad"] | None = None
    magnitude_unit: Literal["dB", "linear"] | None = None
    phase_unit: Literal["deg", "rad"] | None = None

    @model_validator(mode="after")
    def _one_angle(self) -> Self:
        if "angle" in self.model_fields_set and any(ANGLE in name for name in self.names):
            raise ValueError("the angle comes from {angle} in the file names; remove `angle`")
        if self.angle and self.angles:
            raise ValueError("give `angle` for one sweep or `angles` for a scan, not both")
        return self

    def expanded(self, manifest: Path, notes: list[str]) -> list[Self]:
        """Return one entry for each file, or each magnitude with its phase, and add what is left out to ``notes``."""
        found = []
        for pattern in self.names:
            matches = expand(pattern, manifest)
            notes += [
                f"{name} is left out: no angle can be read from it by {pattern!r}." for name in matches.unreadable
            ]
            found.append([(name, self.angle if angle is None else angle) for name, angle in matches.files])
        if not self.magnitude:
            single = [{"file": name, "files": None, "angle": angle} for files in found for name, angle in files]
        elif not self.phase:
            single = [{"magnitude": name, "angle": angle} for name, angle in found[0]]
        elif [angle for _, angle in found[0]] == [angle for _, angle in found[1]]:
            pairs = zip(*found, strict=True)
            single = [{"magnitude": first, "phase": second, "angle": angle} for (first, angle), (second, _) in pairs]
        else:
            cause = f"the files of {self.magnitude!r} and of {self.phase!r} do not pair up"
            raise InputError(manifest, cause, "Save a phase file for each magnitude file, at the same angle")
        return [self.model_copy(update=update) for update in single]


class Reflection(InstrumentFile):
    """An antenna's S11 at its own terminals: a ``file``, or its ``magnitude``, beside which ``phase`` is not needed."""

    magnitude: FileName | None = None
    phase: FileName | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.file is None) == (self.magnitude is None):
            raise ValueError("give either `file` or `magnitude`")
        return self

    @property
    def names(self) -> list[str]:
        return [name for name in (self.file, self.magnitude) if name]
