"""A parameter sweep's analysis, with the arguments that spread and resume it."""

from chirpproc.kinds.sweep.analysis import Mapper, analyse
from chirpproc.kinds.sweep.points import Result

__all__ = ["Mapper", "Result", "analyse"]
