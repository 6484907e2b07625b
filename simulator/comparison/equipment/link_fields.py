"""The names that equipment has in the page's form, and so in a link."""

from collections.abc import Iterator

from billing.engine.errors import InputError
from simulator.comparison.equipment.stated import Equipment

HAVE, ADD = "have", "add"  # These are the answers to `solar` and to `ecocute`.
FOUND_IN_FILE = "solar-found"  # A file has just answered `solar`, which is to be drawn again.
# Each field fills this attribute of this piece of equipment.
PLACES = {
    "solar_kw": ("solar", "kw"),
    "facing": ("solar", "facing"),
    "use_is": ("solar", "use_is"),
    "sold": ("solar", "sold_kwh"),
    "sold_month": ("solar", "sold_month"),
    "certified": ("solar", "certified"),
    "selling_since": ("solar", "selling_since"),
    "export_price": ("solar", "export_price"),
    "price_after_fit": ("solar", "price_after_fit"),
    "solar_cost": ("solar", "cost"),
    "upkeep": ("solar", "upkeep"),
    "battery_kwh": ("battery", "kwh"),
    "battery_kw": ("battery", "kw"),
    "battery_loss": ("battery", "loss_percent"),
    "battery_cost": ("battery", "cost"),
    "ecocute_people": ("ecocute", "people"),
    "ecocute_on_solar": ("ecocute", "on_solar"),
    "ev_km": ("ev", "km_a_year"),
    "ev_km_a_kwh": ("ev", "km_a_kwh"),
    "ev_on_solar": ("ev", "on_solar"),
}


def fields_of(equipment: Equipment) -> Iterator[tuple[str, object]]:
    given = equipment.as_data()
    for name in ("solar", "ecocute"):
        if name in given:
            yield name, HAVE if given[name].get("owned") else ADD
    for name, (piece, attribute) in PLACES.items():
        if (value := given.get(piece, {}).get(attribute)) is not None:
            yield name, "on" if value is True else value
    if equipment.way_of_life:
        yield "life", equipment.way_of_life.value


def field_for(error: InputError) -> str | None:
    """Return the field that the error is about, if it is one of these."""
    return next((name for name, place in PLACES.items() if error.field == ".".join(place)), None)
