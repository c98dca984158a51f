"""The variables of an antenna report that describe the range."""

from chirpproc.kinds.common.variables import Variable

RANGE_VARIABLES = {
    "phase_center": Variable("frequency", "m", "phase centre behind the point that the distance is measured from"),
    "phase_center_uncertainty": Variable("frequency", "m", "standard uncertainty of the phase centre"),
    "position_capture": Variable("position", "1", "index of the capture that the position belongs to"),
    "position_file": Variable("position", "1", "first file of the position"),
    "position_distance": Variable("position", "m", "distance between the antennas at the position"),
    "position_height": Variable("position", "m", "geometric mean of the antennas' heights at the position"),
    "position_gain": Variable("position frequency", "dBi", "realized gain from one position, as measured"),
    "position_corrected_gain": Variable(
        "position frequency", "dBi", "realized gain from one position, without ground echo and phase centre"
    ),
    "ground_echo_delay": Variable("position", "s", "fitted delay of the ground's echo after the direct wave"),
    "ground_echo_size": Variable("position", "1", "largest fitted size of the ground's echo over the direct wave"),
    "dropped_capture": Variable("dropped", "1", "index of the capture whose gate drops the pulse"),
    "dropped_delay": Variable("dropped", "s", "delay of a dropped pulse after the direct one"),
    "dropped_size": Variable("dropped", "1", "size of a dropped pulse over the direct one"),
    "dropped_origin": Variable("dropped", "1", "whose a dropped pulse is, and how that is known"),
    "s21_real": Variable("capture frequency", "1", "real part of the gated S21, without pads, cables or through"),
    "s21_imaginary": Variable(
        "capture frequency", "1", "imaginary part of the gated S21, without pads, cables or through"
    ),
}
