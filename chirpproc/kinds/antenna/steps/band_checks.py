"""Warnings about the valid band: none at all, or cables known over too little of it."""

from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.common.cables import CableRun
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.units import format_quantity

from .response import Response


def check_band(response: Response, captures: list[Capture], cables: CableRun, warnings: Warnings) -> None:
    for capture, valid in zip(captures, response.valid, strict=True):
        if not valid.any():
            warnings.add("no frequency is valid, so none of its results can be trusted", capture.record.name)
    if not response.valid.any():
        return
    top = response.axis.frequency[response.valid.any(axis=0)][-1]
    if top > 2 * cables.known_up_to:
        known, reach = format_quantity(cables.known_up_to, "Hz"), format_quantity(top, "Hz")
        warnings.add(f"The cable loss is known up to {known}; its fitted model is extended from there to {reach}.")
