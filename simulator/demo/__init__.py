"""Plainly fictional data for trying the product out."""
