# Simulated: theory alone, with no measurement. Copy this file and describe your own antenna.
kind: antenna-model
name: reflector-model
description: Theory. The 23 cm four-arm reflector IRA of Farr and Frost (1996), driven by a 50 ps step.
model:
  type: reflector
  diameter: 23 cm
  f_over_d: 0.3778
  impedance: 400 ohm              # of one pair of arms
  arms: 4                         # 2 | 4
  matching: balun                 # ideal | balun | single-cable | none
drive: {type: gaussian, amplitude: 1 V, rise: 50 ps}
# drive: {type: double-exponential, amplitude: 100 kV, rise: 100 ps, decay: 20 ns, at: feed}
# drive: {type: measured, source: {file: pulser.csv, attenuation: 20 dB}}
distance: 8 m
angles: [2.5 deg, 5 deg, 10 deg, 20 deg]
planes: [E, H]
