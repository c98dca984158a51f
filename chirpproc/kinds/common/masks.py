"""A manifest's masks. Each type is one class, which builds its own limits."""

import math
import re
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.masks import Limit, Piecewise, Radar, RadarMask, european_limits, fcc_limits, rsec
from chirpproc.masks.limit import INTO_OPEN_BAND, Detector
from chirpproc.masks.rsec import Criterion, Edition, Use
from chirpproc.masks.ultra_wideband import FccSection
from chirpproc.readers.tables import read_mask
from chirpproc.readers.text.mask_table import MaskTable

from .manifest.base import Manifest
from .manifest.fields import (
    BY_TYPE,
    Choice,
    FileName,
    Frequency,
    FrequencyUnit,
    Length,
    Level,
    as_list,
    reads,
    writes,
)
from .warnings import Warnings

Slope = Annotated[float, Field(gt=0), reads("slope"), writes("slope")]
Depth = Annotated[Level, Field(ge=40)]
Uncertainty = Annotated[Level, Field(ge=0)]
DetectorName = Annotated[Detector, BeforeValidator(lambda name: str(name).lower())]
Part = Literal["average", "peak", "navigation", "below-960", "band"]


@dataclass(frozen=True)
class Subject:
    """What masks need to know of an emitter: the frequency (Hz) at which it is ``strongest``, and its carrier or 0.

    ``waveforms`` are all of its pulse types, or its CW; without them it has the one pulse type of ``radar``.
    """

    strongest: float
    carrier: float
    radar: Radar | None = None
    waveforms: tuple[rsec.Transmission, ...] = ()

    @property
    def transmissions(self) -> tuple[rsec.Transmission, ...]:
        return self.waveforms or ((self.radar,) if self.radar else ())


@dataclass(frozen=True)
class Requirement:
    """A limit, and the radar mask that it stands for, if it is one.

    The ``carrier`` (Hz; 0 for an ultra-wideband rule) and the ``waveforms`` are those of its subject. A ``centred``
    limit lies about that carrier.
    """

    limit: Limit
    radar_mask: RadarMask | None = None
    carrier: float = 0.0
    waveforms: tuple[rsec.Transmission, ...] = ()
    centred: bool = False


class _Mask(Choice):
    """What every mask has."""

    phrase = "a mask of type `{}`"

    type: str
    name: str | None = None

    @property
    def needs_carrier(self) -> bool:
        """Whether the manifest alone shows that it is centred on a carrier."""
        return False

    @property
    def names(self) -> list[str]:
        """The files that it reads."""
        return []

    @abstractmethod
    def build(self, subject: Subject, manifest: Manifest, warnings: Warnings) -> list[Requirement]:
        """Return its limits for this emitter, or raise ``ValueError``."""

    def restricted(self, parts: list[Requirement]) -> list[Requirement]:
        """Return what the manifest asks for of those limits."""
        return parts


class _BandedMask(_Mask):
    """A mask that may be judged over one ``band`` alone."""

    band: tuple[Frequency, Frequency] | None = None

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.band and self.band[0] >= self.band[1]:
            raise ValueError("`band` is a low frequency and then a higher one")
        return self

    def restricted(self, parts: list[Requirement]) -> list[Requirement]:
        if not self.band:
            return parts
        within = (replace(part, limit=part.limit.within(*self.band)) for part in parts)
        return [part for part in within if part.limit.needed]


class _CentredMask(_Mask):
    """A mask about a radar's carrier."""

    @property
    def needs_carrier(self) -> bool:
        return True


class RsecEntry(_CentredMask):
    """NTIA's Radar Spectrum Engineering Criteria."""

    type: Literal["rsec"]
    criterion: Annotated[Criterion, BeforeValidator(lambda letter: str(letter).upper())] | None = None
    edition: Annotated[Edition, BeforeValidator(lambda word: str(word).lower())]
    use: Use | None = None
    floor: Depth | None = None

    def build(self, subject: Subject, manifest: Manifest, warnings: Warnings) -> list[Requirement]:
        limit, mask, notes = rsec.rsec_limit(subject.transmissions, self.criterion, self.edition, self.use, self.floor)
        for note in notes:
            warnings.add(note, limit.name)
        return [Requirement(limit, mask, centred=True)]


class RadarEntry(_CentredMask):
    """A mask of the RSEC's shape with the user's own numbers."""

    type: Literal["radar"]
    bandwidth: Frequency
    slope: Slope
    floor: Depth

    def build(self, subject: Subject, manifest: Manifest, warnings: Warnings) -> list[Requirement]:
        mask = RadarMask(subject.carrier, self.bandwidth, self.slope, self.floor)
        return [Requirement(mask.limit("Radar mask", "the manifest"), mask, centred=True)]


class TableEntry(_BandedMask):
    """A mask's corner points in a file."""

    type: Literal["table"]
    file: FileName
    frequency_unit: FrequencyUnit | None = None
    unit: Literal["dB", "dBm", "dBuV/m"] | None = None
    offset: bool | None = None
    interpolation: Literal["linear", "log"] | None = None
    rbw: Frequency | None = None
    detector: DetectorName | None = None
    distance: Length | None = None

    @property
    def needs_carrier(self) -> bool:
        return bool(self.offset)

    @property
    def names(self) -> list[str]:
        return [self.file]

    def build(self, subject: Subject, manifest: Manifest, warnings: Warnings) -> list[Requirement]:
        name = self.file
        table = read_mask(manifest.locate(name), self.frequency_unit, self.unit)
        pieces = Piecewise(np.round(table.frequency, 3).tolist(), table.level.tolist(), self.interpolation == "log")
        offsets = table.offsets if self.offset is None else self.offset
        if offsets and not subject.carrier:
            raise ValueError("its frequencies are offsets, and an impulse has no carrier to count them from")
        corners = table.frequency[np.isfinite(table.frequency)]
        origin, mirrored = subject.carrier if offsets else 0.0, offsets and corners[0] >= 0
        ends = _needed_ends(table.frequency, mirrored)
        bands = [origin + side for side in ([-ends[::-1], ends] if mirrored else [ends])]

        def level(frequency: Real) -> Real:
            # Rounding puts a point on a step, in whatever units the two were written.
            offset = np.round(frequency - origin, 3)
            return pieces(np.abs(offset) if mirrored else offset)

        quantity = table.unit.quantity
        if quantity == "relative" and (table.level.min() >= 0 or self.rbw or self.detector or table.unit.bandwidth):
            raise ValueError(
                "a mask in dB is relative to the peak: it has levels under 0 dB, and no `rbw` or `detector`"
            )
        needed = tuple((max(float(low), 0.0), float(high)) for low, high in bands)
        return [Requirement(Limit(name, name, level, needed, quantity, *self._terms(table)), centred=offsets)]

    def _terms(self, table: MaskTable) -> tuple[float | None, Detector | None, float | None]:
        """Return the bandwidth, detector and distance of the limit, on which heading and manifest must agree."""
        unit = table.unit
        for key, stated, headed in (("rbw", self.rbw, unit.bandwidth), ("distance", self.distance, unit.distance)):
            if stated and headed and not math.isclose(stated, headed, rel_tol=0.01):
                raise ValueError(f"the file ({table.heading!r}) contradicts `{key}`")
        # Rules say `average` and `mean` of either detector, so the manifest may settle which.
        named = {self.detector, table.detector} - {None}
        if len(named) > 1 and named != {"average", "rms"}:
            raise ValueError(f"the heading {table.heading!r} contradicts `detector`")
        bandwidth = self.rbw or unit.bandwidth
        if unit.quantity == "relative":
            return None, None, None
        if not bandwidth and re.search(r"(?i)\d ?[kMG]?Hz", table.heading):
            raise ValueError(f"the frequency in the heading {table.heading!r} may be a bandwidth; give `rbw`")
        return bandwidth, self.detector or table.detector, self.distance or unit.distance


def _needed_ends(frequency: Real, mirrored: bool) -> Real:
    """Return the frequencies between which a pass needs data: a table's ends, or a little way into an open one."""
    corners = frequency[np.isfinite(frequency)]
    low, high = corners[[0, -1]]
    if frequency[0] == -np.inf:
        low = 0.0 if mirrored else min(low * INTO_OPEN_BAND, low / INTO_OPEN_BAND)
    if frequency[-1] == np.inf:
        high = max(high * INTO_OPEN_BAND, high / INTO_OPEN_BAND)
    return np.array([low, high])


class _UltraWidebandMask(_BandedMask):
    """A rule with several ``limits``, of which the manifest may pick some."""

    limits: Annotated[list[Part], BeforeValidator(as_list), Field(min_length=1)] | None = None

    def _picked(self, limits: dict[str, Limit]) -> list[Requirement]:
        return [Requirement(limits[name]) for name in dict.fromkeys(self.limits or limits) if name in limits]


def _spelled_section(written: object) -> str:
    """Accept ``15.510d``, and the ``15.51`` that a program makes of the number."""
    return re.sub(r"^15\.510? ?\(?([cd])\)?$", r"15.510(\1)", re.sub(r"^15\.51$", "15.510", str(written).lower()))


class FccEntry(_UltraWidebandMask):
    """One section of 47 CFR part 15, subpart F."""

    type: Literal["fcc-uwb"]
    section: Annotated[FccSection, BeforeValidator(_spelled_section)]

    def build(self, subject: Subject, manifest: Manifest, warnings: Warnings) -> list[Requirement]:
        return self._picked(fcc_limits(self.section, subject.strongest))


class EuropeanEntry(_UltraWidebandMask):
    """The generic limits of Decision (EU) 2019/785."""

    type: Literal["eu-uwb"]

    @model_validator(mode="after")
    def _own_limits(self) -> Self:
        if not set(self.limits or ()) <= {"average", "peak"}:
            raise ValueError("the European `limits` are `average` and `peak`")
        return self

    def build(self, subject: Subject, manifest: Manifest, warnings: Warnings) -> list[Requirement]:
        return self._picked(european_limits())


MaskEntry = Annotated[RsecEntry | RadarEntry | TableEntry | FccEntry | EuropeanEntry, BY_TYPE]
Masks = Annotated[tuple[MaskEntry, ...], BeforeValidator(lambda masks: as_list(masks or []))]


def mask_files(entries: tuple[MaskEntry, ...]) -> list[str]:
    """Return the files that these masks read."""
    return [name for entry in entries for name in entry.names]


def requirements(
    entries: tuple[MaskEntry, ...], subject: Subject, manifest: Manifest, warnings: Warnings
) -> list[Requirement]:
    """Return the limits in manifest order. An ultra-wideband mask is several."""
    found = []
    for number, entry in enumerate(entries, 1):
        try:
            parts = entry.build(subject, manifest, warnings)
        except InputError:
            raise
        except ValueError as error:
            place = manifest.locate(entry.names[0]) if entry.names else manifest.path
            raise InputError(place, f"`masks[{number}]`: {error}", "Correct the mask or the pulse") from error
        parts = entry.restricted(parts)
        if not parts:
            cause = f"`masks[{number}]` sets no limit for this emitter and `band`"
            raise InputError(manifest.path, cause, "Choose other `limits`, or a wider `band`")
        carrier = 0.0 if isinstance(entry, _UltraWidebandMask) else subject.carrier
        for part in parts:
            name = part.limit.name if len(parts) > 1 or not entry.name else ""
            limit = replace(part.limit, name=": ".join(filter(None, (entry.name, name))))
            found.append(replace(part, limit=limit, carrier=carrier, waveforms=subject.transmissions))
    return found
