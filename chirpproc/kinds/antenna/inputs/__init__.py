"""Reading the files of an antenna measurement."""
