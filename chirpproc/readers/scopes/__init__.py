"""Oscilloscopes, a file for each maker. Their text holds volts at the probe tip, so no probe factor is applied."""
