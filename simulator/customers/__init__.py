"""Finding, importing, exporting and erasing customers. No HTTP."""
