"""One bill: asking for it, checking it against the paper, and naming a difference."""
