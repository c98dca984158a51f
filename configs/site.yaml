# A lab's settings, for `chirpproc serve --site configs/site.yaml` and `chirpproc run PATH --out DIR --site ...`.
# Every key is optional, and a flag wins over it. Paths start at this file's folder.
inbox: ../data
out: ../reports

every: 15min
# cron: "0 6 * * 1-5"           # in place of `every`
# timezone: Europe/Berlin       # of `cron`; UTC otherwise
settle: 10 s                    # how long new files must stay unchanged before a scheduled pass takes them
# timeout: 1 h                  # a served run that finishes nothing for this long is ended, which frees the output folder
# name: roof                    # for a second inbox on one Prefect server: its deployments are roof-manual, roof-scheduled

# host: 127.0.0.1               # any other needs PREFECT_SERVER_API_AUTH_STRING
# port: 4200
# workers: 2
# scheduler: tcp://127.0.0.1:8786

# For manifests that do not have the key themselves. A report says which of these it took.
# defaults:
#   identification:             # for every kind, field by field; a kind may have its own too
#     laboratory: Antenna range 2
#     conditions: {temperature: 23 C, humidity: 45 %}
#   antenna:
#     cables:                   # `cables: []` in a manifest says that it has none
#       - {length: 3 m, loss: {1 GHz: 0.35 dB/m, 10 GHz: 1.3 dB/m}}
#     model: {tolerance: 1 dB, band: [1 GHz, 10 GHz]}
#   emission:
#     masks:
#       - {type: rsec, criterion: D, edition: legacy}
#     uncertainty: 1 dB
#   radiated-emission:
#     uncertainty: 2 dB
