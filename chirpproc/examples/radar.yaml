# Simulated, not measured. Copy this file beside your own trace and edit it.
kind: emission
name: radar
description: Simulated data. An S-band chirp radar with the pulse of NTIA's worked example.

# One analyser trace, or a list of spans. A file's own header fills in rbw and detector where it can.
spectrum: {file: trace.csv, rbw: 30 kHz, detector: peak, attenuation: 40 dB}
# Or a capture, whose pulses are then measured:
# iq: {file: pulse.dat, sample_format: ci16_le, sample_rate: 90 MHz, center_frequency: 2705 MHz}
# With neither, the report is of theory alone.

pulse:
  carrier: 2705.02 MHz
  width: 55 us                    # at 50 % voltage
  rise: 1 us                      # from 10 to 90 %
  fall: 1 us
  chirp_bandwidth: 1.3 MHz
  peak_power: 72.4 dBm
  repetition_rate: 1000 Hz

uncertainty: 1 dB                 # optional: a margin smaller than this decides nothing
masks:
  - {type: rsec, criterion: D, edition: legacy}
  # - {type: radar, bandwidth: 4 MHz, slope: 30 dB/decade, floor: 60 dB}
  # - {type: table, file: mask.csv}
