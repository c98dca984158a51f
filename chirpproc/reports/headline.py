"""What a report says of itself in a few words, for its page and for the index."""

import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.identification import FIELDS
from chirpproc.kinds.common.page.headline import Headline

IDENTIFICATION_LABELS = {key: label for key, (_, label) in FIELDS.items()}


def identification_of(attributes: Mapping[str, Any]) -> dict[str, str]:
    """Return the identification fields that a report's attributes hold, by their keys in the manifest."""
    return {key: str(attributes[name]) for key, (name, _) in FIELDS.items() if name in attributes}


def headline_of(attributes: Mapping[str, Any]) -> Headline:
    """Return the few numbers that matter, as text by label, from a report's attributes. Release 0.2 stored none."""
    headline: Headline = json.loads(attributes.get("headline", "{}"))
    return headline


def with_headline(report: xr.Dataset) -> xr.Dataset:
    """Return the report with its kind's few numbers in the attribute ``headline``, so that a list need read no data."""
    return report.assign_attrs(headline=json.dumps(KINDS[report.attrs["kind"]].headline(report), ensure_ascii=False))
