"""Contract size, power factor and capacitors."""
