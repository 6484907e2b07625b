"""Checks a paper bill against ours. No HTTP."""
