# The gate's end and the cable's length, on the simulated example. Point `measurement` at your own manifest.
kind: sweep
name: gate-and-cable
model: measurement
fixed:
  measurement: ../../data/reflector-pair/measurement.yaml
  band: [1 GHz, 10 GHz]
  gate_start: -1.6 ns             # from the peak of the direct pulse
grid:
  gate_stop: [1 ns, 2 ns, 3 ns]
  cable_length: [0.5 m, 1 m, 1.5 m]
figures: [mean_gain, mean_uncertainty, peak, width, ringing]
minimize: ringing
