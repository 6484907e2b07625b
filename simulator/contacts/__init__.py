"""Reads names and contact details as people type them, and makes their search keys."""
