"""The variables of a report on what an antenna radiates when a pulser drives it."""

from chirpproc.kinds.common.compliance_variables import MASKS
from chirpproc.kinds.common.variables import Variable

VARIABLES = {
    "frequency": Variable("frequency", "Hz", "frequency"),
    "valid": Variable("frequency", "1", "whether the antenna's response and the pulser's record are both known"),
    "average_eirp": Variable("frequency", "dBm", "mean EIRP in 1 MHz"),
    "peak_eirp": Variable("frequency", "dBm", "peak EIRP in 50 MHz"),
    "eirp_uncertainty": Variable("frequency", "dB", "standard uncertainty of either EIRP from the antenna's gain"),
    "field_spectrum": Variable("frequency", "dB", "spectrum of one pulse's field relative to 1 V s/m"),
    "field_time": Variable("sample", "s", "retarded time from the pulser's steepest slope"),
    "field": Variable("sample", "V m-1", "field of one pulse on boresight"),
    "level": Variable("mask frequency", "dB", "level as each limit reads it, in its mask_unit"),
    "mask_unit": Variable("mask", "1", "unit of the level and the limit"),
    **MASKS,
    "distance": Variable("", "m", "distance of the field"),
    "repetition_rate": Variable("", "Hz", "pulses a second"),
    "peak_field": Variable("", "V m-1", "largest magnitude of the field"),
    "highest_average_eirp": Variable("", "dBm", "highest mean EIRP in 1 MHz"),
    "highest_peak_eirp": Variable("", "dBm", "highest peak EIRP in 50 MHz"),
    "peak_frequency": Variable("", "Hz", "strongest emission in the valid band"),
    "low_frequency": Variable("", "Hz", "lowest -3 dB point of the field"),
    "high_frequency": Variable("", "Hz", "highest -3 dB point of the field"),
    "band_ratio": Variable("", "1", "band ratio, the highest -3 dB point over the lowest"),
    "percent_bandwidth": Variable("", "percent", "-3 dB bandwidth over its centre"),
    "low_frequency_10db": Variable("", "Hz", "lowest -10 dB point of the field"),
    "high_frequency_10db": Variable("", "Hz", "highest -10 dB point of the field"),
}
