"""Vector network analysers and field solvers: a file for each maker, and one for each format that they share."""
