# How slow a chirp's edges must be to meet a fixed mask.
kind: sweep
name: chirp-edges
model: chirp
fixed:
  carrier: 2.8 GHz
  width: 55 us
  masks: [{type: radar, bandwidth: 6 MHz, slope: 40 dB/decade, floor: 80 dB}]
grid:
  rise: {start: 50 ns, stop: 2 us, count: 9, scale: log}
  chirp_bandwidth: [1 MHz, 2 MHz, 4 MHz]
