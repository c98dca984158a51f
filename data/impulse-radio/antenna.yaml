# Simulated, not measured. The antenna of measurement.yaml: one capture of the example reflector-pair.
kind: antenna
name: impulse-radio-antenna
description: Simulated data. The 23 cm reflector of the impulse radio, measured against a second one.
method: identical
distance: 8 m
height: 2.11 m
source: {file: source.csv, attenuation: 20 dB}
received:
  - {file: boresight_1.csv}
cables:
  - {length: 1 m, inner_radius: 0.1 mm, conductivity: 6.1e7 S/m}
