from collections.abc import Mapping

from django import template
from django.templatetags.static import static
from django.utils.html import format_html

register = template.Library()

# Each picture in static/appliances.svg, and the appliances that it stands for.
_PICTURES = {
    "cooling": "ac-cooling ac-cooling-large",
    "heating": "ac-heating",
    "heater": "fan-heater oil-heater",
    "kotatsu": "kotatsu",
    "blanket": "electric-carpet electric-blanket",
    "drop": "humidifier dehumidifier",
    "fan": "fan air-purifier",
    "fridge": "fridge",
    "microwave": "microwave",
    "pot": "rice-cooker",
    "kettle": "kettle",
    "dishes": "dishwasher",
    "hob": "ih-hob",
    "tank": "ecocute",
    "washer": "washer washer-dryer washer-dryer-heater",
    "dryer": "hair-dryer",
    "vacuum": "vacuum",
    "iron": "iron",
    "toilet": "washlet",
    "lamp": "ceiling-light fluorescent",
    "bulb": "led-bulb",
    "tv": "tv",
    "computer": "desktop-pc gaming-pc",
    "laptop": "laptop",
    "router": "router",
    "car": "ev ev-6kw",
    "plus": "own",
}
_PICTURE_OF = {slug: picture for picture, slugs in _PICTURES.items() for slug in slugs.split()}


@register.simple_tag
def appliance_icon(slug: str) -> str:
    """An appliance that staff have added gets a plug."""
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>',
        static("appliances.svg"),
        _PICTURE_OF.get(slug, "plug"),
    )


@register.filter
def cost_in(prefix: str, costs: Mapping[str, str]) -> str:
    return costs.get(prefix, "")
