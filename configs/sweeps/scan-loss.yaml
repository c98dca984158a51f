# What phase steering costs a wide chirp, for the array of Galushko and Vavriv (2021).
kind: sweep
name: scan-loss
model: phased-array
fixed: {elements: 133, spacing: 1.5 cm, carrier: 10 GHz, pulse_width: 0.1 us, steering: phase}
grid:
  scan_angle: {start: 0 deg, stop: 60 deg, step: 5 deg}
  chirp_bandwidth: {start: 100 MHz, stop: 700 MHz, count: 13}
figures: [peak_loss, time_width, beamwidth, pointing_shift, applicability_factor, longest_subarray]
