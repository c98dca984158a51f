"""The steps from the records of an antenna measurement to its results."""
