"""A scenario, the ranking of plans for it, the verdict in words, and advice."""
