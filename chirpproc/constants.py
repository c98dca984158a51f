"""Physical constants in SI units (CODATA 2022), and the conventions that all steps share."""

import math

SPEED_OF_LIGHT = 299_792_458.0
VACUUM_PERMEABILITY = 1.25663706127e-6
FREE_SPACE_IMPEDANCE = VACUUM_PERMEABILITY * SPEED_OF_LIGHT
PORT_IMPEDANCE = 50.0
DECIBELS_PER_NEPER = 20 / math.log(10)


# Of an expanded uncertainty: about 95 % of a normal distribution (GUM, 6.3.3).
COVERAGE_FACTOR = 2.0


HALF_POWER_DROP = 10 * math.log10(2)  # dB
