"""The appliances of typical homes. Tests hold each near the survey figure for such a home."""

from typing import NamedTuple

from billing.engine.text import Text


class Preset(NamedTuple):
    title: Text
    appliances: dict[str, tuple[int, str | None]]  # Each slug has a count, and any unusual hours.


_EVERY_HOME: dict[str, tuple[int, str | None]] = {
    "ac-cooling": (1, None),
    "ac-heating": (1, None),
    "fridge": (1, None),
    "microwave": (1, None),
    "rice-cooker": (1, None),
    "washer": (1, None),
    "hair-dryer": (1, None),
    "washlet": (1, None),
    "ceiling-light": (2, None),
    "tv": (1, None),
    "router": (1, None),
    "standby": (1, None),
}
_COUPLE = _EVERY_HOME | {
    "ac-cooling": (2, "6"),
    "ac-heating": (1, "10"),
    "ceiling-light": (4, None),
    "standby": (2, None),
    "kettle": (1, None),
    "vacuum": (1, None),
}
_FAMILY = _COUPLE | {
    "ac-cooling": (2, None),
    "ac-heating": (2, "7"),
    "ceiling-light": (6, None),
    "tv": (2, None),
    "washlet": (2, None),
    "dishwasher": (1, None),
    "washer-dryer": (1, None),
}

PRESETS = {
    "single": Preset(Text("One person, flat"), _EVERY_HOME),
    "couple": Preset(Text("Two people, flat"), _COUPLE),
    "family": Preset(Text("Four people, house"), _FAMILY),
    "all-electric": Preset(
        Text("Family, all-electric house"), _FAMILY | {"ih-hob": (1, None), "ecocute": (1, None)}
    ),
}


def preset_for(people: str | None, is_all_electric: bool) -> str:
    """Return the key of the typical home that is nearest to such a household."""
    if is_all_electric:
        return "all-electric"
    return {"1": "single", "3": "family", "4": "family", "5": "family"}.get(people or "", "couple")
