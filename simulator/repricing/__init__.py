"""Every stored customer's bills under other prices."""
