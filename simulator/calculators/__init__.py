"""The rule book's calculators. Each topic has its `answers`, and the `forms` that ask for them."""
