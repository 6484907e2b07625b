"""From meter readings, or the lack of them, to the kWh that are billed."""
