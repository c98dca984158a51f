# Simulated, not measured. Copy this file beside your own waveforms and edit it.
kind: antenna
name: reflector-pair              # names the report files
description: Simulated data. Two 23 cm reflector IRAs driven by a 50 ps step, with a floor echo 3.5 ns late.
method: identical                 # two like antennas; one turns
distance: 8 m
height: 2.11 m                    # over the floor, so that its echo is known to be the range's
aperture: 23 cm                   # optional: the larger antenna's size, for the far-field check

# The pulser's waveform. The pad is in this record's path only.
source: {file: source.csv, attenuation: 20 dB}

received:
  - {files: "boresight_*.csv"}                  # repeats are aligned and averaged
  - {files: "e_{angle}.csv", plane: E}          # a whole scan; NEG20 is -20 degrees
  - {files: "h_{angle}.csv", plane: H}
  - {file: cross.csv, polarization: cross}

# Cables in the received path that are not in the source record.
cables:
  - {length: 1 m, inner_radius: 0.1 mm, conductivity: 6.1e7 S/m}
  # - {length: 3 m, loss: {1 GHz: 0.35 dB/m, 10 GHz: 1.3 dB/m}}     # from a datasheet
  # - {file: cable.s2p}                                             # measured

# These are the defaults.
deconvolution: {filter: nahman, strength: auto}   # nahman | riad | riad-omega4 | butterworth
gate: auto                                        # auto | none | {start: 26 ns, stop: 29 ns}
