"""The monthly update: what is due, what new figures would do, and reading them from files."""
