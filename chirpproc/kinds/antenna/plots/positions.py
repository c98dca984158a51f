"""The plots of a capture's positions."""

from chirpproc.kinds.common.page.plot import Plot

from .view import View


def range_plots(view: View) -> list[Plot]:
    return []
