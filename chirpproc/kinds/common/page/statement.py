"""What a signed report states beside its plots: the method, the results, their uncertainty and the decision rule."""

from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from .table import Table


@dataclass(frozen=True)
class Statement:
    """One kind's part of a page that can be signed.

    ``settings`` are the method's details by label. The kind's first table joins the ``results`` if there are no
    others, or if it shows how a verdict came about.

    ``uncertainty`` says what the stated uncertainty means, and ``budget`` what it is made of. The ``decision_rule`` is
    shown where the report has a verdict and no attribute of that name.
    """

    method: str
    settings: dict[str, str] = field(default_factory=dict)
    results: list[Table] = field(default_factory=list)
    uncertainty: str = "None is stated: these are a model's values, and say nothing of how well it fits an item."
    budget: list[Table] = field(default_factory=list)
    decision_rule: str = ""


def given(settings: dict[str, str]) -> dict[str, str]:
    """Return the settings that have a value."""
    return {label: text for label, text in settings.items() if text}


def named(entry: Any) -> str:
    """Return the files of an entry in a manifest, or its value."""
    if isinstance(entry, dict):
        return named([entry.get(key) for key in ("file", "files", "report", "magnitude", "phase")])
    return ", ".join(filter(None, map(named, entry))) if isinstance(entry, list) else str(entry or "")


def mask_statement(report: xr.Dataset, method: str, further: str) -> Statement:
    """Return the statement of a report that is judged against masks. ``further`` is what else is in the guard band."""
    stated = float(report["measurement_uncertainty"]) if "measurement_uncertainty" in report else 0.0
    own = f"the stated measurement uncertainty of {stated:g} dB" if stated else "0 dB, as no uncertainty is stated"
    rule = (
        "A limit fails where the level is over it by more than the guard band. It passes only if the level is under it "
        "by the guard band or more, over every band that it needs. Anything else is inconclusive. "
        f"The guard band is {own}, plus {further}."
    )
    uncertainty = (
        f"The manifest states {stated:g} dB for the levels, with no budget. All of it is used as guard band."
        if stated
        else "The manifest states none, so the calibration of the instrument and of its path is taken as exact."
    )
    return Statement(method, uncertainty=uncertainty, decision_rule=rule)
