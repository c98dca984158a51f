"""A manifest's cables as one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.constants import PORT_IMPEDANCE
from chirpproc.errors import InputError
from chirpproc.readers import read
from chirpproc.readers.selection import require_kind
from chirpproc.signal.antenna import decibels
from chirpproc.signal.cable import Cable, cable_from_geometry, fit_cable_loss
from chirpproc.units import format_quantity

from .inputs import noted
from .manifest.base import Manifest
from .manifest.cable import CableEntry
from .networks import check_frequencies, require_network, select_magnitude, select_phase
from .warnings import Warnings

# The rms misfit in dB at which a cable's data is doubted, and at which it is not taken for a cable.
_DOUBTFUL_FIT = 0.1
_FAILED_FIT = 0.5


@dataclass(frozen=True)
class CableRun:
    """Cables in series, and the frequency (Hz) up to which all of them were measured or specified."""

    cable: Cable
    known_up_to: float

    def warn_beyond(self, highest: float, warnings: Warnings) -> None:
        """Warn if the loss is needed up to a ``highest`` frequency (Hz) at which it is not known."""
        if highest > 1.01 * self.known_up_to:
            warnings.add(f"The cables' loss is extrapolated above {format_quantity(self.known_up_to, 'Hz')}.")


def read_cables(entries: Sequence[CableEntry], manifest: Manifest) -> dict[str, xr.Dataset]:
    """Return the networks of the measured cables, by the name of their file."""
    return {
        name: read(manifest.locate(name), frequency_unit=one.frequency_unit) for one in entries for name in one.names
    }


def model_cables(
    entries: Sequence[CableEntry],
    manifest: Manifest,
    warnings: Warnings,
    networks: Mapping[str, xr.Dataset] | None = None,
) -> CableRun:
    """Return the cables in series. Their files are read unless ``networks`` is what ``read_cables`` gave."""
    networks = read_cables(entries, manifest) if networks is None else networks
    parts = [_model(entry, number, manifest, networks, warnings) for number, entry in enumerate(entries, 1)]
    total = Cable(sum(part.cable.skin for part in parts), sum(part.cable.dielectric for part in parts))
    return CableRun(total, min((part.known_up_to for part in parts), default=np.inf))


def _model(
    entry: CableEntry, number: int, manifest: Manifest, networks: Mapping[str, xr.Dataset], warnings: Warnings
) -> CableRun:
    if entry.length and entry.inner_radius and entry.conductivity:
        cable = cable_from_geometry(
            entry.length,
            entry.inner_radius,
            entry.conductivity,
            outer_radius=entry.outer_radius,
            impedance=entry.impedance or PORT_IMPEDANCE,
            loss_tangent=entry.loss_tangent or 0.0,
            permittivity=entry.permittivity or 1.0,
        )
        return CableRun(cable, np.inf)

    path = manifest.locate(entry.names[0]) if entry.names else manifest.path
    if entry.length and entry.loss:
        frequency = np.array(list(entry.loss))
        fit = fit_cable_loss(frequency, entry.length * np.array(list(entry.loss.values())))
    elif entry.magnitude:
        # The loss fixes the causal phase, so the measured one is only checked.
        parts = [require_network(networks[name], manifest.locate(name), name, warnings) for name in entry.names]
        magnitude = select_magnitude(parts[0], path, None, entry.magnitude, warnings, reflection=False)
        frequency = magnitude["frequency"].values
        if entry.phase:
            phase = select_phase(parts[1], manifest.locate(entry.phase), None, entry.phase, warnings)
            check_frequencies(phase["frequency"].values, frequency, manifest.locate(entry.phase), entry.magnitude)
        fit = fit_cable_loss(frequency, -decibels(magnitude.values))
    else:
        network = noted(networks[entry.names[0]], entry.names[0], warnings)
        require_kind(network, path, "network", "Name the cable's two-port Touchstone file (.s2p)")
        if (
            "S21" not in network
            or network["S21"].dtype.kind != "c"
            or len(network.data_vars) > 4
            or not network["S21"].values.all()
        ):
            raise InputError(path, "the file has no transmission between two ports", "Measure the cable's S21")
        frequency = network["frequency"].values
        fit = fit_cable_loss(frequency, -decibels(np.abs(network["S21"].values)))
    if entry.names and frequency.size < 2:
        raise InputError(
            path, "a cable's model needs two or more frequencies", "Sweep the band, or name it as `through`"
        )

    misfit = f"the loss of cable {number} departs from the skin-effect model by {fit.residual:.2f} dB rms"
    top_loss = float(fit.cable.loss(frequency).max())
    if fit.residual > max(_FAILED_FIT, 0.03 * top_loss):
        raise InputError(
            path, misfit, "Describe the cable alone, and give a pad or amplifier as `attenuation` or `through`"
        )
    if fit.residual > _DOUBTFUL_FIT:
        warnings.add(f"{misfit}, and its correction is no better than that", [*entry.names, manifest.path.name][0])
    return CableRun(fit.cable, float(frequency.max()))
