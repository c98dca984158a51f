# How a short pulse fills the nulls and sidelobes of a 3 m line source at 1 GHz.
kind: sweep
name: pulse-and-angle
model: aperture
fixed: {length: 3 m, taper: cosine, carrier: 1 GHz}
grid:
  angle: {start: 0 deg, stop: 40 deg, step: 0.5 deg}
  pulse_width: [1 ns, 3 ns, 10 ns, 100 ns]
figures: [energy_pattern, peak_pattern, steady_pattern, steady_duration]
