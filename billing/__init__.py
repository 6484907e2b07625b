"""What electricity costs: the engine, and the catalogue that feeds it."""
