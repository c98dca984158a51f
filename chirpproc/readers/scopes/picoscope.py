"""PicoScope's text. Its MATLAB files are plain arrays beside their timing."""

from chirpproc.readers.text.delimited import Dialect

TEXT = Dialect("picoscope-text", (r"\A\w+\W+\w+ [A-H]\b.*\n+\(\w+\)\W+\(",))
