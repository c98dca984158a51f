# Simulated: theory alone, with no measurement. Copy this file and edit it.
kind: phased-array
name: phase-scanning
description: Simulated. The array of Galushko and Vavriv (2021), with the plots of their figures 2 to 5.

elements: 133
spacing: 1.5 cm
carrier: 10 GHz
scan_angle: [10 deg, 19 deg, 60 deg]
steering: phase                   # phase | time-delay | subarray, with subarray_elements: 19
taper: uniform                    # uniform | cosine | hann | hamming | blackman | taylor | a list of weights

pulse_width: 0.1 us
chirp_bandwidth: 400 MHz
# iq: {file: pulse.sigmf-meta}    # a measured pulse, in place of the two keys above
window: uniform                   # the range window, named as a taper is

allowed_loss: 1 dB                # for the longest subarray
bandwidth_study: {scan_angle: 30 deg, start: 100 MHz, stop: 700 MHz, count: 13}
