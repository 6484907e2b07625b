"""Meter readings, estimates, agreed usage and days of outage."""
