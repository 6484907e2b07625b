"""Solar, a battery, an EcoCute or an EV: what was said of them, and whether they pay."""
