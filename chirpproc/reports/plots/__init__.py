"""The plots of a report. Each kind has a module."""
