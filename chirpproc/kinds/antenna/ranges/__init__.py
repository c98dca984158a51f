"""What a lab knows of its range, and what a report says of it: manifest keys, variables and tables."""
