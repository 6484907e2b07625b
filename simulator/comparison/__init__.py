"""The scenario, the ranking that follows from it, its words, and advice."""
