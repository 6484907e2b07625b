"""What electricity costs: the engine, and the catalogue that feeds it."""

from billing.released import hook

hook.install()
