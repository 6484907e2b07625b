"""A home in half hours, with solar panels, a battery, an EcoCute or an EV. Start at year.py."""
