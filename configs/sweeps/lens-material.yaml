# The lens of Farr and Frost (1996) in other materials and with other plates.
kind: sweep
name: lens-material
model: lens
fixed: {diameter: 22.5 cm, length: 27.94 cm, matching: none, frequency: 5 GHz, rise: 50 ps}
grid:
  permittivity: {start: 2.2, stop: 6, step: 0.2}
  plate_angle: {start: 40 deg, stop: 140 deg, step: 10 deg}
maximize: impulse_area
