# Simulated, not measured. Copy this file beside your own waveforms and edit it.
kind: antenna
name: lens-pair
description: Simulated data. Two polyethylene lens IRAs driven by a 50 ps step, beside their model.
method: identical
distance: 10 m
source: {file: source.csv, attenuation: 20 dB}
received:
  - {files: "e_{angle}.csv", plane: E}
  - {files: "h_{angle}.csv", plane: H}

model:
  type: lens
  diameter: 22.6 cm               # of the aperture
  length: 27.94 cm                # from the feed point to the tip of the lens
  permittivity: 2.31
  plate_angle: 90 deg             # the width of each plate
  tolerance: 1 dB                 # the verdict: is the gain on boresight this near the model
  band: [1 GHz, 10 GHz]           # over this band?
  fit: [size, cable_loss]         # optional; also focal_length

# Standard uncertainties that no record shows. Noise is estimated from the records.
uncertainty: {distance: 5 cm, attenuation: 0.2 dB}
