"""The variables of an antenna report that describe the range."""

from chirpproc.kinds.antenna.transmission import TRANSMISSION_VARIABLES
from chirpproc.kinds.common.variables import Variable

RANGE_VARIABLES = {
    "phase_center": Variable("frequency", "m", "phase centre behind the point that the distance is measured from"),
} | TRANSMISSION_VARIABLES
