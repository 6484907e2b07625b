"""Tells the rows of prices that a form started with, and nobody needed, from unfinished ones."""

from collections.abc import Mapping, Sequence

from billing.engine.charges.bands import Band, Banded, Days
from billing.engine.charges.energy import Tier, Tiered
from billing.engine.errors import InputError
from billing.engine.rounding import ZERO
from billing.engine.text import Text
from billing.parsing.lists import hours_of
from simulator.forms.layout.nodes import Leftovers

USUAL_LIMITS = (120, 300)
USUAL_HOURS = {"day": "07-23", "night": "23-07"}
_Typed = Sequence[Mapping[str, str]]


def among_tiers(rows: _Typed) -> Leftovers:
    """The limits from the last price on are spare. One that was typed promises another price."""
    last = max((position for position, row in enumerate(rows) if row["price"]), default=None)
    if last is None or any(
        row["up_to"] not in ("", *map(str, USUAL_LIMITS)) for row in rows[last:]
    ):
        return Leftovers()
    note = None
    if limit := rows[last]["up_to"]:
        note = Text(
            "No price was typed for use above %(kwh)s kWh, so the last price applies there too. "
            "If the plan has a further tier, type its price.",
            kwh=int(limit),
        )
    return Leftovers([(position, "up_to") for position in range(last, len(rows))], note)


def among_bands(rows: _Typed) -> Leftovers:
    """A band with no price is spare only if every half hour has a price without it."""
    unpriced = [position for position, row in enumerate(rows) if not row["price"]]
    untouched = all(rows[position]["hours"] in USUAL_HOURS.values() for position in unpriced)
    if unpriced and untouched and _covers_every_day([row for row in rows if row["price"]]):
        return Leftovers([(position, "hours") for position in unpriced])
    return Leftovers()


def _covers_every_day(rows: _Typed) -> bool:
    any_price = Tiered((Tier(None, ZERO),))
    try:
        Banded(
            tuple(
                Band(row["name"], any_price, tuple(hours_of(row["hours"])), Days(row["days"]))
                for row in rows
            )
        )
    except InputError:
        return False
    return True
