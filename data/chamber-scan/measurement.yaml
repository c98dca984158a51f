# Simulated by chirpproc, not measured.
# A horn on a turntable, measured by substitution through cables and an amplifier that are never described.
kind: antenna
name: chamber-scan
description: Simulated data. A full azimuth cut of a horn against a gain standard, judged by its data sheet.
method: substitution
standard: {file: standard.s2p}
reference_gain: {file: certificate.csv}
received:
  - {file: scan.csv, plane: azimuth}
reflection: {magnitude: s11.csv}
specification:
  - {result: realized_gain, min: {file: minimum-gain.csv}}
  - {result: vswr, max: 2, band: [4.5 GHz, 7.5 GHz]}
  - {result: beamwidth, min: 15 deg, max: 40 deg, band: [4.5 GHz, 7.5 GHz]}
  - {result: sidelobe_level, max: -18 dB, band: [4.5 GHz, 7.5 GHz]}
  - {result: front_to_back, min: 20 dB, band: [4.5 GHz, 7.5 GHz]}
