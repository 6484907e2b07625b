"""Advice that follows from a comparison: each a sentence, and the working behind it."""
