"""Rohde & Schwarz network analysers' CSV, headed like ``freq[Hz];re:Trc1_S21``. The ZVA leaves out the unit."""

from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.text.delimited import Dialect

CSV = Dialect("rohde-schwarz-vna-csv", (r"^freq(\[\w+\])?\W+(re|db|mag|lin)?[: ]?(Trc|Mem)\d",), HERTZ, vna=True)
