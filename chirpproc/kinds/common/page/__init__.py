"""What the tables and plots of every kind share."""
