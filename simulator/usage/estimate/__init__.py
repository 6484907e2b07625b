"""From what people know to a year of use."""
