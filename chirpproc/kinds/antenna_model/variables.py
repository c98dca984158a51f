"""The variables of an antenna model's report. Those without a dimension are listed on its page, in this order."""

from chirpproc.kinds.common.variables import Variable

_SPECTRUM, _WAVEFORM = "capture frequency", "capture retarded_time"

DESIGN = {
    "input_impedance": Variable("", "ohm", "impedance of the feed"),
    "voltage_gain": Variable("", "1", "voltage on the feed over that sent into the port"),
    "effective_height": Variable("", "m", "effective height at the feed"),
    "impulse_area": Variable("", "m", "area of the impulse of h_N"),
    "aperture_efficiency": Variable("", "1", "aperture efficiency at high frequencies"),
    "round_trip": Variable("", "s", "length of the prepulse or postpulse"),
    "focal_length": Variable("", "m", "focal length"),
    "arm_inner_angle": Variable("", "degree", "angle from the axis to an arm's inner edge"),
    "arm_centre_angle": Variable("", "degree", "angle from the axis to an arm's centre"),
    "arm_outer_angle": Variable("", "degree", "angle from the axis to an arm's outer edge"),
    "semi_major_axis": Variable("", "m", "semi-major axis of the lens"),
    "semi_minor_axis": Variable("", "m", "semi-minor axis of the lens"),
    "focal_distance": Variable("", "m", "distance from the centre of the ellipse to the feed point"),
    "horn_length": Variable("", "m", "length of the horn along the axis"),
    "spherical_error": Variable("", "s", "delay at the rim if the lens were a sphere"),
}

BAND = {
    "distance": Variable("", "m", "distance of the field and of the second antenna"),
    "flat_level": Variable("", "V s m-1", "level to which the 3 dB points refer"),
    "lower_frequency": Variable("", "Hz", "lower 3 dB point"),
    "upper_frequency": Variable("", "Hz", "upper 3 dB point"),
    "unbroken_upper_frequency": Variable("", "Hz", "first fall by 3 dB above the peak"),
    "band_ratio": Variable("", "1", "band ratio"),
    "relative_bandwidth": Variable("", "1", "relative bandwidth"),
    "percent_bandwidth": Variable("", "percent", "percent bandwidth"),
}

VARIABLES = {
    "frequency": Variable("frequency", "Hz", "frequency"),
    "retarded_time": Variable("retarded_time", "s", "time from the edge of the drive, less the flight time"),
    "angle": Variable("capture", "degree", "angle from boresight", True),
    "plane": Variable("capture", "1", "plane of the cut, E or H", True),
    "realized_gain": Variable(_SPECTRUM, "dBi", "realized gain"),
    "transfer_function_real": Variable(_SPECTRUM, "m", "real part of h_N, with its impulse at zero delay"),
    "transfer_function_imaginary": Variable(_SPECTRUM, "m", "imaginary part of h_N, with its impulse at zero delay"),
    "impulse_response": Variable(_WAVEFORM, "m s-1", "normalised impulse response h_N, smoothed by a Gaussian"),
    "resolution": Variable("", "s", "area over peak of the Gaussian that smooths an ideal impulse"),
    "drive_voltage": Variable("retarded_time", "V", "voltage of the drive"),
    "radiated_field": Variable(_WAVEFORM, "V m-1", "radiated electric field"),
    "received_voltage": Variable(_WAVEFORM, "V", "voltage that a second such antenna delivers to 50 ohm"),
    "peak_field": Variable("capture", "V m-1", "largest magnitude of the radiated field"),
    "radiated_spectrum": Variable(_SPECTRUM, "V s m-1", "magnitude of the spectrum of the radiated field"),
    "radiated_phase": Variable(_SPECTRUM, "degree", "phase of the spectrum of the radiated field"),
    "valid": Variable("frequency", "1", "whether the spectrum of the drive is known"),
    "cut_plane": Variable("cut", "1", "plane of a pattern", True),
    "pattern_angle": Variable("pattern_angle", "degree", "angle from boresight in a pattern"),
    "peak_pattern": Variable("cut pattern_angle", "dB", "peak of the radiated field relative to boresight"),
    "peak_beamwidth": Variable("cut", "degree", "half-power beamwidth of the peak pattern"),
    "position": Variable("position", "1", "place across the aperture over its radius"),
    "e_plane_potential": Variable("position", "1", "normalised aperture potential in the E plane"),
    "h_plane_potential": Variable("position", "1", "normalised aperture potential in the H plane"),
    **DESIGN,
    **BAND,
}
