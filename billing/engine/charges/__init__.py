"""One module for each kind of charge."""
