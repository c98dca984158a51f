# The gain and the peak field of a reflector impulse radiating antenna against its size and focal ratio.
kind: sweep
name: reflector-size
model: reflector
fixed: {impedance: 400 ohm, matching: balun, frequency: 1 GHz, rise: 50 ps}
grid:
  diameter: {start: 20 cm, stop: 1 m, count: 17}
  f_over_d: {start: 0.25, stop: 0.6, step: 0.025}
