# About a minute on one core: every figure of a subarray-steered array. Try it with --workers 1 and --workers 2.
kind: sweep
name: array-design
model: phased-array
fixed: {elements: 133, spacing: 1.5 cm, carrier: 10 GHz, pulse_width: 0.1 us, steering: subarray, window: hamming}
grid:
  subarray_elements: [7, 19, 33, 66]
  scan_angle: {start: 5 deg, stop: 60 deg, count: 23}
  chirp_bandwidth: {start: 100 MHz, stop: 1 GHz, count: 19}
minimize: time_width
