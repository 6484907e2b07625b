"""Reads the operator's colour, and works a light and a dark palette from it (WCAG 2.2, 1.4.3)."""

import re
from collections.abc import Callable

from PIL import ImageColor

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.typed import normalise, shortened

LEAST_CONTRAST = 4.5
# These are as in static/css/site.css.
DEFAULT, _PAPER, _DARK_CARD = "#0b63a8", "#f4f6f9", "#18212b"
_WHITE, _BLACK = "#ffffff", "#000000"


def read_colour(text: str) -> str:
    """Return it as #rrggbb. It is used for links, so it must stand out from the page."""
    typed = normalise(text).rstrip(";")
    try:
        red, green, blue, *alpha = ImageColor.getrgb(re.sub(r"^(?=[0-9a-fA-F]+$)", "#", typed))
        if alpha or max(red, green, blue) > 255:
            raise ValueError
    except ValueError:
        problem = Text("“%(value)s” is not a colour. Write it like #0b63a8.", value=shortened(text))
        raise InputError("colour", problem) from None
    colour = f"#{red:02x}{green:02x}{blue:02x}"
    if (ratio := contrast(colour, _PAPER)) < LEAST_CONTRAST:
        problem = Text(
            "This colour is too pale to read: its contrast with the page is %(ratio)s, and "
            "%(least)s is needed. %(darker)s is the nearest shade that passes.",
            ratio=f"{int(ratio * 10) / 10:.1f}",
            least=str(LEAST_CONTRAST),
            darker=_nearest(colour, _BLACK, lambda each: contrast(each, _PAPER) >= LEAST_CONTRAST),
        )
        raise InputError("colour", problem)
    return colour


def palette(colour: str) -> dict[str, str]:
    """Return shades of a colour that `read_colour` has passed, each legible where it is used."""
    tint = _nearest(
        _mix(_WHITE, colour, 9), _WHITE, lambda each: contrast(colour, each) >= LEAST_CONTRAST
    )
    dark_tint = _mix(_DARK_CARD, colour, 20)

    def stands_out(each: str) -> bool:
        return min(contrast(each, dark_tint), contrast(each, _DARK_CARD)) >= 6

    dark_accent = _nearest(colour, _WHITE, stands_out)
    return {"accent": colour, "tint": tint, "dark_accent": dark_accent, "dark_tint": dark_tint}


def contrast(one: str, other: str) -> float:
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    shares = (channel / 255 for channel in ImageColor.getrgb(colour))
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _mix(colour: str, other: str, percent: int) -> str:
    pairs = zip(ImageColor.getrgb(colour), ImageColor.getrgb(other), strict=True)
    return "#" + "".join(f"{round(a + (b - a) * percent / 100):02x}" for a, b in pairs)


def _nearest(colour: str, towards: str, passes: Callable[[str], bool]) -> str:
    return next(filter(passes, (_mix(colour, towards, percent) for percent in range(101))))
