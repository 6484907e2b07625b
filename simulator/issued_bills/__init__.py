"""Recomputes a table of issued bills, and names what those that differ have in common."""
