"""The variables of an aperture report."""

from chirpproc.kinds.common.variables import Variable

# The attributes of ``analyses.aperture.radiator.Radiator`` that are reported.
METRICS = {
    "duration": Variable("", "s", "time for which the signal is under way"),
    "fill_time": Variable("", "s", "time that a wave takes along the aperture, the longest settling time"),
    "steady_angle": Variable("", "degree", "largest angle at which the field becomes steady"),
    "first_null_angle": Variable("", "degree", "first minimum of the steady pattern at the carrier"),
    "shortest_pulse": Variable("", "s", "shortest pulse with which the whole main beam becomes steady"),
    "scan_rate": Variable("", "degree s-1", "greatest speed of the scanning beam"),
    "scan_rate_limit": Variable("", "degree s-1", "speed that the beam must stay well under"),
    "scan_frequency_limit": Variable("", "Hz", "frequency that the scan must stay well under"),
    "scan_ratio": Variable("", "1", "the greater of the scan's speed and frequency over its limit"),
}

# CF keeps an axis called ``time`` for dates.
_GRID = "angle retarded_time"

VARIABLES = {
    "angle": Variable("angle", "degree", "angle from broadside"),
    "retarded_time": Variable("retarded_time", "s", "retarded time from the middle of the aperture"),
    "field": Variable(_GRID, "1", "far field over its peak at broadside"),
    "envelope": Variable(_GRID, "1", "envelope of the field"),
    "resolved": Variable(
        "retarded_time", "1", "whether the samples follow the field's cycles, and not only its envelope"
    ),
    "region": Variable(_GRID, "1", "0 before, 1 build-up, 2 steady, 3 decay, 4 after, 5 passing"),
    "region_boundary": Variable("boundary angle", "s", "time at which one region gives way to the next"),
    "settling_time": Variable("angle", "s", "duration of a transient"),
    "steady_duration": Variable("angle", "s", "duration of the steady region"),
    "steady_pattern": Variable("angle", "dB", "steady field at the carrier relative to broadside"),
    "peak_pattern": Variable("angle", "dB", "peak of the field relative to broadside"),
    "energy_pattern": Variable("angle", "dB", "energy of the field relative to broadside"),
    "steered_angle": Variable("retarded_time", "degree", "angle to which the scan steers"),
    "cut_angle": Variable("cut", "degree", "angle whose waveform is drawn"),
    **METRICS,
    "steady_beamwidth": Variable("", "degree", "half-power width of the steady pattern"),
    "peak_beamwidth": Variable("", "degree", "half-power width of the peak pattern"),
    "energy_beamwidth": Variable("", "degree", "half-power width of the energy pattern"),
}
