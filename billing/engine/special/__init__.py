"""The thirteen contract types of SE §14, and high voltage: prices agreed per contract."""
