"""Forms that are described as a tree of fields, for the checker, calculators and price sheets."""
