"""A meter's readings once they are read: stored, drawn, and made into a year of use."""
