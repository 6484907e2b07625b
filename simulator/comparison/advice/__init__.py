"""Advice that follows from a comparison. Each piece is a sentence with its working."""
