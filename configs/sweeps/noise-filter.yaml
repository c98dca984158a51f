# The noise filters at many strengths, on the simulated example. Point `measurement` at your own manifest.
kind: sweep
name: noise-filter
model: measurement
fixed: {measurement: ../../data/against-reference/measurement.yaml}
grid:
  filter: [nahman, riad]
  strength: {start: 1e-6, stop: 1, count: 7, scale: log}
minimize: deconvolution_error
