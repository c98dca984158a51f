# Simulated: theory alone, with no measurement. Copy this file and edit it.
kind: sweep
name: steering-sweep
description: Simulated. What phase steering costs a chirp, against its bandwidth and the scan angle.
model: phased-array               # reflector | lens | cable | chirp | aperture | phased-array | measurement

fixed: {elements: 133, spacing: 1.5 cm, carrier: 10 GHz, pulse_width: 0.1 us, steering: phase}
grid:
  scan_angle: [10 deg, 19 deg, 60 deg]
  chirp_bandwidth: {start: 100 MHz, stop: 700 MHz, count: 7}    # or a step; add scale: log for a log range

figures: [peak_loss, time_width, beamwidth]   # optional: all of them by default
minimize: time_width                          # optional: what picks the best point; or maximize
