"""Prices as data: price sheets, and the one price list."""
