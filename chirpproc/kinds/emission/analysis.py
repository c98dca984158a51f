"""From a manifest of ``kind: emission`` to its report."""

import json
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.kinds.common.compliance import mask_values, verdict_attributes
from chirpproc.kinds.common.masks import Subject, requirements
from chirpproc.kinds.common.variables import build_report
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.units import format_bands, format_quantity

from .capture_judging import judge_capture
from .judging import judge_reading
from .manifest import EmissionManifest
from .metrics import spectrum_values
from .pulse import pulse_table, widening
from .reading import Reading
from .sources import emitter_of
from .variables import VARIABLES


def analyse(manifest: EmissionManifest) -> xr.Dataset:
    warnings = Warnings(manifest.notes)
    emitter = emitter_of(manifest, warnings)
    reading, theory, carrier = emitter.reading, emitter.theory, emitter.carrier
    stated = tuple(one.radar for one in emitter.stated)
    subject = Subject(float(reading.frequency[reading.peak]), carrier, theory.radar if theory else None, stated)
    if emitter.spectrum:
        established = [one.radar for one in emitter.established]
        judged = judge_capture(emitter.spectrum, emitter.absolute, subject, established, manifest, warnings)
    else:
        needs = requirements(manifest.masks, subject, manifest, warnings)
        if theory and reading.origin == "theory" and needs:
            edges = [edge for need in needs for band in need.limit.needed for edge in band]
            reading = theory.reading(max(abs(edge - theory.radar.carrier) for edge in edges))
        judged = [(need, judge_reading(need, reading, subject.radar, manifest, warnings)) for need in needs]

    values = emitter.values | spectrum_values(reading, theory, manifest.uncertainty)
    values |= mask_values(judged, values["level"]) | {
        "carrier": carrier,
        "measurement_uncertainty": manifest.uncertainty,
    }
    waveforms = [*emitter.stated, *emitter.established]
    widened = widening(waveforms) if any(mask.type == "rsec" for mask in manifest.masks) else []
    attributes = _described(verdict_attributes(judged), values, reading) | {
        "origin": reading.origin,
        "pulse": json.dumps(pulse_table(waveforms)),
        "mask_widening": json.dumps(widened),
        "warnings": json.dumps(warnings.messages(), ensure_ascii=False),
    }
    attributes["summary"] += _basis(widened, values, manifest)
    return build_report(VARIABLES, values, attributes)


def _basis(widened: list[tuple[str, str]], values: dict[str, Any], manifest: EmissionManifest) -> str:
    """Say what the capture itself added to a mask, and which part of it was picked."""
    sentences = ""
    if measured := [what for what, origin in widened if origin == "measured"]:
        sentences += f" The RSEC mask allows for what the capture shows: {', '.join(measured)}."
    if (entry := manifest.iq) and (entry.start or entry.stop):
        start, stop = (format_quantity(values[f"capture_{end}"], "s") for end in ("start", "stop"))
        sentences += f" Only the time from {start} to {stop} is analysed."
    if entry and entry.band:
        sentences += f" Only {format_bands([entry.band])} is analysed."
    return sentences


def _described(attributes: dict[str, Any], values: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """Add what theory and the bandwidth say to the masks' summary."""
    sentences = [attributes["summary"]]
    if reading.origin == "theory":
        sentences.insert(0, "Theory alone, with no measurement.")
        # An ideal pulse that breaks its mask is a result, but one that meets it proves nothing of a transmitter.
        attributes["verdict"] = "fail" if attributes["verdict"] == "fail" else "none"
    if not attributes["summary"]:
        drop = 40 if np.isfinite(values["bandwidth_40db"]) else 20
        width, peak = (
            format_quantity(values[f"bandwidth_{drop}db"], "Hz"),
            format_quantity(values["peak_frequency"], "Hz", 7),
        )
        sentences.append(f"The spectrum peaks at {peak}, and its -{drop} dB bandwidth is {width}.")
    if values.get("bound_excess"):
        at = format_quantity(values["bound_excess_frequency"], "Hz", 7)
        sentences.append(f"It exceeds the theoretical bound by up to {values['bound_excess']:.1f} dB, at {at}.")
    elif "bound_excess" in values:
        sentences.append("Where it can be judged, it keeps to the theoretical bound.")
    return attributes | {"summary": " ".join(filter(None, sentences))}
