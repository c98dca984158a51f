# Simulated: theory alone, with no measurement. Copy this file and edit it.
kind: aperture
name: pulsed-aperture
description: Simulated. Three cycles of 1 GHz on a 3 m line source with a cosine taper, as in Tseng and Cheng (1965).

length: 3 m                       # or elements: 20 and spacing: 15 cm
taper: cosine                     # uniform | cosine | hann | hamming | blackman | taylor | a list of weights
# height: 1 m                     # a rectangle, cut at an azimuth such as 45 deg

carrier: 1 GHz
pulse_width: 3 ns                 # leave it out for a carrier that is switched on
# chirp_bandwidth: 400 MHz
# waveform: {file: pulse.csv}     # a recorded signal, in place of the two keys above

angles: [0 deg, 8.6 deg, 40 deg]  # optional: whose waveforms are drawn
