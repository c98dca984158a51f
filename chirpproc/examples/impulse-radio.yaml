# Simulated, not measured. Copy this file beside your pulser's waveform and edit it.
kind: radiated-emission
name: impulse-radio
description: Simulated data. A 6.5 GHz wavelet, a million times a second, into the 23 cm reflector.

antenna: antenna.yaml                           # an antenna's manifest, or its report (.nc)
pulser: {file: pulser.csv}                      # one pulse, recorded into 50 ohm
repetition_rate: 1 MHz
distance: 10 m                                  # where the field is given
uncertainty: 1 dB                               # optional: of the pulser's amplitude, as a guard band

masks:
  # Without `limits`, the one below 960 MHz is judged too, and a pass needs an antenna that is valid from 30 MHz.
  - {type: fcc-uwb, section: "15.517", limits: [average, peak, navigation, band]}
