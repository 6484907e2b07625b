"""Estimates a year of use from what people know."""
