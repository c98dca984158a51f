"""IQ captures."""
