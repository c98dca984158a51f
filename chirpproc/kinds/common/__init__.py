"""What kinds are built from: manifest fields, report variables, plots, tables, masks and corrections."""
