# Simulated, not measured. Copy this file beside your own sweeps and edit it.
kind: antenna
name: reflector-analyser
description: Simulated data. Two 23 cm reflector IRAs on a network analyser, with a floor echo, beside their model.
method: identical
distance: 8 m

# A network analyser has no `source`. S11 and S22 in the files also give the gain without mismatch.
received:
  - {files: "e_{angle}.s2p", plane: E}
  - {files: "h_{angle}.s2p", plane: H}
  # - {magnitude: s21_db.csv, phase: s21_deg.csv, plane: H, angle: 30 deg}

model: {type: reflector, diameter: 23 cm, f_over_d: 0.3778, tolerance: 1 dB, band: [1 GHz, 10 GHz]}
uncertainty: {distance: 5 cm, attenuation: 0.1 dB}    # here `attenuation` is the analyser's calibration
