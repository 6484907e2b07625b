"""When a bill is due, and what is owed beside it."""
