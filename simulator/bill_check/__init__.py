"""Requests one bill, checks it against the paper bill, and explains any difference."""
