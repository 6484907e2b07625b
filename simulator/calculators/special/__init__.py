"""Bills of the thirteen contract types and of high voltage."""
