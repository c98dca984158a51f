"""Whether a network analyser applied its error correction, as the header of its file says."""

import re

import xarray as xr

from chirpproc.readers.common.networks import UNMEASURED

# PNA, ENA and FieldFox Touchstone: `!Correction: S11(Off)`, and then `!S21(Full 2 Port(1,2))` for each of the others.
_EACH = re.compile(r"\bS(\d)_?(\d) ?\( ?([^()]*)", re.IGNORECASE)
_GOES_ON = re.compile(r"\W*(S\d_?\d ?\(|Port\b)", re.IGNORECASE)
# FieldFox CSV: `! CORRECTION1 ON U`. Anritsu VNA Master: `! CAL CORRECTION: ,Off`.
# Anritsu VectorStar and ShockLine CSV: `!RF.CORRECTION.OFF`.
_STATE = re.compile(
    r"\W*(?:(?:error|cal|user|vector|rf)[ ._])?(?:corr(?:ection)?|cal(?:ibration)?)\d*(?:[ _]?(?:state|status))?"
    r"[\s:=,;.]+(.*)",
    re.IGNORECASE,
)
# Anritsu VectorStar and ShockLine: `! CORRECTED.DATA` or `! RAW.DATA`. CITIfile: `NAME RAW_DATA`.
_DATA = re.compile(r"\W*(?:NAME )?(?:(corrected)|raw|uncorrected|uncalibrated)[ ._]data\W*", re.IGNORECASE)
_OFF = re.compile(r"(off|none|no|false|disabled|uncal\w*|uncorrected|not (applied|calibrated))\b", re.IGNORECASE)
_ON = re.compile(
    r"(on|yes|true|enabled|applied|full|enh|resp|(one|two|[1-4])\W?p|c\W? ?[1-4r]|solt|trl)", re.IGNORECASE
)


def with_correction(dataset: xr.Dataset, header: str) -> xr.Dataset:
    """Set the attribute ``correction`` to ``on`` or ``off``, if the header says which.

    Where it speaks of each S-parameter, each has the attribute too, and the Dataset's is that of the transmissions.
    """
    overall: list[str] = []
    each: dict[str, str] = {}
    listing = False
    for line in header.replace('"', "").split("\n"):
        stated = _STATE.fullmatch(line.strip())
        listing = bool(stated or (listing and _GOES_ON.match(line)))
        if listing and (found := _EACH.findall(line)):
            each |= {f"S{row}{column}": state for row, column, word in found if (state := _state(word))}
        elif stated:
            overall += filter(None, map(_state, re.split("[,;\t]", stated[1])))
        elif data := _DATA.fullmatch(line):
            overall.append("on" if data[1] else "off")
    # A parameter that was not measured is listed as not corrected.
    held = {name: one for name, one in dataset.variables.items() if name in each and abs(one.values).max() > UNMEASURED}
    # The header numbers the analyser's ports, which need not be the file's.
    held = held if each.keys() <= dataset.variables.keys() else {}
    for name, variable in held.items():
        variable.attrs["correction"] = each[str(name)]
    counted = [str(name) for name in held] or list(each)
    states = [each[name] for name in counted if name[1] != name[2]] or [each[name] for name in counted] or overall
    if states:
        dataset.attrs["correction"] = "on" if "on" in states else "off"
    return dataset


def _state(words: str) -> str | None:
    return "off" if _OFF.match(words.strip()) else "on" if _ON.match(words.strip()) else None
