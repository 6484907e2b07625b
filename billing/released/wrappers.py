"""Functions and classes of earlier releases, as thin wrappers around what replaced them."""
