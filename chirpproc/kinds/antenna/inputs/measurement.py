"""Everything that an antenna manifest's files hold, read once."""

from dataclasses import dataclass, field, replace
from functools import cache

import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Received, Recording, Through
from chirpproc.kinds.antenna.specification import LimitTable
from chirpproc.kinds.common.cables import read_cables
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import read

from .captures import Capture, Record, load_captures, load_pulser, load_source
from .limits import read_limits
from .mismatch import load_reflections
from .positions import load_positions
from .reference import read_model_table, read_reference
from .sweeps import Contents, Sweep, read_contents, sweeps_of
from .terms import read_terms
from .through import MeasuredPath, through_sweep
from .vna import VnaSweeps


@dataclass(frozen=True, eq=False)
class Measurement:
    """The records ahead of their pads, the tables that go with them, and the ``warnings`` from reading them.

    A VNA has no ``source``, and its captures are already divided by the measured ``path``. For an oscilloscope, a
    waveform of the standard or of the through is the ``source``, and ``through`` holds the sweeps still to divide by.
    ``cables`` are the measured ones by file, and ``uncorrected`` names files taken with the VNA's correction off.
    """

    source: Record | None
    captures: list[Capture]
    path: MeasuredPath | None = None
    through: list[Sweep] = field(default_factory=list)
    uncorrected: list[str] = field(default_factory=list)
    reference: xr.Dataset | None = None
    reflections: list[xr.DataArray] = field(default_factory=list)
    cables: dict[str, xr.Dataset] = field(default_factory=dict)
    terms: dict[str, xr.DataArray] = field(default_factory=dict)
    model: xr.Dataset | None = None
    limits: dict[tuple[str, str, LimitTable], xr.DataArray] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_measurement(manifest: AntennaManifest) -> Measurement:
    """Read every file of a manifest. The result does not depend on its gate, filter or cable figures."""
    warnings = Warnings(manifest.notes)
    if manifest.through and manifest.cables:
        warnings.add("Both `through` and `cables` are corrected for. If the through holds the cables, remove `cables`.")
    return replace(
        _read_records(manifest, warnings),
        reference=read_reference(manifest, warnings),
        reflections=load_reflections(manifest, warnings),
        cables=read_cables(manifest.cables, manifest),
        terms=read_terms(manifest, warnings),
        model=read_model_table(manifest, warnings),
        limits=read_limits(manifest, warnings),
        warnings=warnings.messages(),
    )


def _read_records(manifest: AntennaManifest, warnings: Warnings) -> Measurement:
    @cache
    def contents(entry: Received) -> list[Contents]:
        return read_contents(entry, manifest)

    parts = [
        (entry, [read(manifest.locate(name), **entry.read_options) for name in entry.names])
        for entry in manifest.through
    ]
    pulsed = [entry for entry, datasets in parts if "time" in datasets[0].dims]
    through = [through_sweep(entry, datasets, manifest, warnings) for entry, datasets in parts if entry not in pulsed]
    first = contents(manifest.standard[0])[0] if manifest.standard else None
    if manifest.source or pulsed or (isinstance(first, xr.Dataset) and "time" in first.dims):
        source = _sent(manifest, pulsed, warnings)
        captures = load_positions(manifest, lambda part: load_captures(part, source, warnings))
        return Measurement(source, captures, through=through, uncorrected=_uncorrected(through, cancels=False))

    received, standard = (
        {entry: sweeps_of(entry, contents(entry), manifest, warnings) for entry in entries}
        for entries in (manifest.received, manifest.standard)
    )
    sweeps = VnaSweeps(manifest, received, standard, through, warnings)
    firsts = [*(found[0] for found in (*received.values(), *standard.values())), *through]
    uncorrected = _uncorrected(firsts, cancels=bool(standard) or len(through) == 1)
    return Measurement(None, load_positions(manifest, sweeps.captures), sweeps.path, uncorrected=uncorrected)


def _uncorrected(sweeps: list[Sweep], *, cancels: bool) -> list[str]:
    """The VNA's own response ``cancels`` in a quotient of two sweeps, if it is in both."""
    names = [sweep.name for sweep in sweeps if sweep.uncorrected]
    return [] if cancels and len(names) == len(sweeps) else names


def _sent(manifest: AntennaManifest, pulsed: list[Through], warnings: Warnings) -> Record:
    """Return what the received waveforms are divided by. One of a standard or a through already holds the pulser."""
    entries: list[Recording] = [*manifest.standard, *pulsed]
    if not entries:
        return load_source(manifest, warnings)
    if len(pulsed) > 1:
        cause = "`through` has several waveforms, each of which holds the pulser"
        raise InputError(manifest.path, cause, "Record the pulser once through the whole path")
    if len({entry.model_copy(update={"file": None}) for entry in entries}) > 1:
        cause = "the waveforms under `standard` differ in their keys, so they are no repeats"
        raise InputError(manifest.path, cause, "Record the standard in one place, with one setting")
    if manifest.standard and manifest.standard[0].distance not in (None, manifest.distance):
        cause = "the `distance` of `standard` is not that of `received`"
        raise InputError(manifest.path, cause, "Record both antennas in the same place")
    repeats = entries[0].model_copy(update={"file": None, "files": [entry.names[0] for entry in entries]})
    return load_pulser(repeats, manifest, warnings)
