"""The variables of a phased-array report."""

from chirpproc.kinds.common.variables import Variable

# The attributes of ``models.array_figures.ArrayFigures`` that are reported.
METRICS = {
    "peak_loss": Variable("scan_angle", "dB", "loss at t = 0 on the scan angle against time-delay steering"),
    "time_width": Variable("scan_angle", "s", "half-power width of the compressed pulse"),
    "time_sidelobe_level": Variable("scan_angle", "dB", "highest range sidelobe"),
    "beamwidth": Variable("scan_angle", "degree", "half-power width of the two-way beam"),
    "angle_sidelobe_level": Variable("scan_angle", "dB", "highest two-way sidelobe in angle"),
    "pointing_shift": Variable("scan_angle", "degree", "angle of the maximum less that under time-delay steering"),
    "beam_angle": Variable("scan_angle", "degree", "angle of the maximum"),
    "time_width_20db": Variable("scan_angle", "s", "width of the compressed pulse at -20 dB"),
    "beamwidth_20db": Variable("scan_angle", "degree", "width of the two-way beam at -20 dB"),
    "time_broadening": Variable("scan_angle", "1", "-20 dB width in time over that under time-delay steering"),
    "beam_broadening": Variable("scan_angle", "1", "-20 dB width in angle over that under time-delay steering"),
    "lobes_merged": Variable("scan_angle", "1", "1 if the main lobe in angle has swallowed a first sidelobe, else 0"),
    "window_loss": Variable("scan_angle", "dB", "loss of signal-to-noise ratio to the range window"),
    "applicability_factor": Variable("scan_angle", "1", "applicability factor of phase steering, for the whole array"),
    "subarray_factor": Variable("scan_angle", "1", "applicability factor of the elements that share a delay"),
    "array_bandwidth": Variable("scan_angle", "Hz", "half-power bandwidth of the whole array under phase steering"),
    "longest_subarray": Variable("scan_angle", "1", "most elements that can share a delay within the allowed loss"),
    "longest_subarray_length": Variable("scan_angle", "m", "distance between the end elements of that subarray"),
}

# Those that a bandwidth study follows.
STUDIED = (
    "peak_loss",
    "time_broadening",
    "beam_broadening",
    "time_sidelobe_level",
    "angle_sidelobe_level",
    "lobes_merged",
)

_GRID = "scan_angle direction delay"
_STUDY = "study_bandwidth"

VARIABLES = {
    "scan_angle": Variable("scan_angle", "degree", "angle to which the array is steered"),
    "delay": Variable("delay", "s", "time from the echo of the array's middle"),
    "angle": Variable("scan_angle direction", "degree", "angle of the target from broadside", True),
    "pattern": Variable(_GRID, "dB", "compressed echo relative to the peak under time-delay steering"),
    "time_delay_pattern": Variable(_GRID, "dB", "compressed echo under time-delay steering"),
    "wide_angle": Variable("wide_angle", "degree", "angle of the target, over all that is in view"),
    "wide_cut": Variable("scan_angle wide_angle", "dB", "highest level at t = 0 within each step of angle"),
    **METRICS,
    "carrier": Variable("", "Hz", "frequency for which the phase shifters are set"),
    "pulse_width": Variable("", "s", "duration of the pulse"),
    "chirp_bandwidth": Variable("", "Hz", "swept bandwidth, negative downwards"),
    "study_scan_angle": Variable("", "degree", "scan angle of the bandwidth study"),
    "study_bandwidth": Variable(_STUDY, "Hz", "chirp bandwidth"),
    **{f"study_{name}": METRICS[name]._replace(dimensions=_STUDY) for name in STUDIED},
    "study_time_delay_time_sidelobe_level": Variable(_STUDY, "dB", "range sidelobe under time-delay steering"),
    "study_time_delay_angle_sidelobe_level": Variable(_STUDY, "dB", "sidelobe in angle under time-delay steering"),
}
