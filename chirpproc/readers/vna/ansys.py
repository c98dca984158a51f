"""S-parameters as Ansys HFSS exports a report, headed like ``mag(S(2,1)) []``."""

from chirpproc.readers.text.delimited import Dialect

CSV = Dialect("hfss-csv", (r"\bFreq \[\w+\].*\bSt?\([^(),]+,[^(),]+\)",), vna=True)
