"""The variables of a phased-array report."""

from .variable import Variable

# The attributes of ``models.array_figures.ArrayFigures`` that are reported.
FIGURES = {
    "peak_loss": Variable("", "dB", "loss at t = 0 on the scan angle against time-delay steering"),
    "time_width": Variable("", "s", "half-power width of the compressed pulse"),
    "time_sidelobe_level": Variable("", "dB", "highest range sidelobe"),
    "beamwidth": Variable("", "degree", "half-power width of the two-way beam"),
    "angle_sidelobe_level": Variable("", "dB", "highest two-way sidelobe in angle"),
    "pointing_shift": Variable("", "degree", "angle of the maximum less that under time-delay steering"),
    "beam_angle": Variable("", "degree", "angle of the maximum"),
    "time_width_20db": Variable("", "s", "width of the compressed pulse at -20 dB"),
    "beamwidth_20db": Variable("", "degree", "width of the two-way beam at -20 dB"),
    "time_broadening": Variable("", "1", "-20 dB width in time over that under time-delay steering"),
    "beam_broadening": Variable("", "1", "-20 dB width in angle over that under time-delay steering"),
    "lobes_merged": Variable("", "1", "1 if the main lobe in angle has swallowed a first sidelobe, else 0"),
    "window_loss": Variable("", "dB", "loss of signal-to-noise ratio to the range window"),
    "applicability_factor": Variable("", "1", "applicability factor of phase steering, for the whole array"),
    "subarray_factor": Variable("", "1", "applicability factor of the elements that share a delay"),
    "array_bandwidth": Variable("", "Hz", "half-power bandwidth of the whole array under phase steering"),
    "longest_subarray": Variable("", "1", "most elements that can share a delay within the allowed loss"),
    "longest_subarray_length": Variable("", "m", "distance between the end elements of that subarray"),
}

VARIABLES = FIGURES
