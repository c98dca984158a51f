"""Simulations that make the tables of the validation pages. They share no code with the product."""
