"""Spectrum analysers, a file for each maker. ``common.settings`` knows their words, so each has only its oddities."""
