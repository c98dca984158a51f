# Simulated, not measured. Copy this file beside your own waveforms and edit it.
kind: antenna
name: against-reference
description: Simulated data. A 46 cm reflector IRA against a known 23 cm one, driven by a 50 ps impulse.
method: reference                 # the fixed antenna is known
distance: 30 m
aperture: 46 cm

source: {file: source.csv, attenuation: 40 dB}
received:
  - {file: received.csv}          # plane and angle default to boresight

# Realized gain against frequency. The phase column is optional.
reference_gain: {file: reference.csv}
