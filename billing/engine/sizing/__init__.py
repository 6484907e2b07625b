"""Contract size, from a breaker, equipment or maximum demand."""
