"""The tables of a report on what an antenna radiates when a pulser drives it."""

import xarray as xr

from chirpproc.kinds.common.page.mask_tables import mask_tables
from chirpproc.kinds.common.page.quantities import metrics_table
from chirpproc.kinds.common.page.table import Table

_FIELD = (
    *("distance", "peak_field", "low_frequency", "high_frequency", "band_ratio", "percent_bandwidth"),
    *("low_frequency_10db", "high_frequency_10db"),
)
_EMISSION = ("repetition_rate", "peak_frequency", "highest_average_eirp", "highest_peak_eirp")


def tables(report: xr.Dataset) -> list[Table]:
    return [*mask_tables(report), metrics_table("Emission", report, _EMISSION), metrics_table("Field", report, _FIELD)]
