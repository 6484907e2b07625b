"""The sales desk: calls, what to say in them, and quotes. Nothing here uses HTTP."""
