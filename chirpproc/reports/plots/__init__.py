"""The plots of a report. Each kind has a module."""

__all__: list[str] = []
