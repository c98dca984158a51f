# The simulated radar of data/radar against a tighter mask, which it fails:
#   chirpproc run configs/masks --out reports
kind: emission
name: failing-radar
description: Simulated data. The example radar against a mask that its skirts and its spur break.
spectrum: {file: ../../data/radar/trace.csv, rbw: 30 kHz, detector: peak, attenuation: 40 dB}
pulse: {carrier: 2705.02 MHz, width: 55 us, rise: 1 us, fall: 1 us, chirp_bandwidth: 1.3 MHz}
masks:
  - {type: table, name: Tight skirts, file: tight-skirts.csv, interpolation: log}
