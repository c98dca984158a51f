"""The variables of every sweep report. Its dimensions are the grid's keys, and the model adds its figures."""

from chirpproc.kinds.common.variables import Variable

VARIABLES = {
    "failure": Variable("", "1", "0, or the number of the reason in failure_reasons why the point has no result"),
}
