"""When a bill is due, and what is owed in addition to it."""
