"""Reads typed values, CSV and xlsx as people really write and save them."""
