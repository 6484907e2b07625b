"""Finds, imports, exports and erases customers. Nothing here uses HTTP."""
