# What a thin coaxial cable does to the slope of a 50 ps step.
kind: sweep
name: cable-length
model: cable
fixed: {conductivity: 6.1e7 S/m, frequency: 10 GHz, rise: 50 ps}
grid:
  length: {start: 10 cm, stop: 10 m, count: 21, scale: log}
  inner_radius: [0.1 mm, 0.25 mm, 0.5 mm]
