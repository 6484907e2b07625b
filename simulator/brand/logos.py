"""Turns an uploaded picture into a small PNG, which every browser and mail program shows."""

import io

from PIL import Image, ImageOps

from billing.engine.errors import InputError
from billing.engine.text import Text

_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP")
_LARGEST_STORED = (600, 120)  # This is three times the size at which it is shown.
_MOST_PIXELS = 25_000_000
_TOO_LARGE = Text("The picture has over 25 million pixels. Save a smaller copy.")


def read_logo(data: bytes) -> bytes:
    """Only the pixels are kept, so nothing else in the file is ever served."""
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as picture:
            if picture.width * picture.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            logo = ImageOps.exif_transpose(picture).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError("logo", _TOO_LARGE) from None
    except (OSError, ValueError, SyntaxError):
        problem = Text(
            "This is not a whole PNG, JPEG, WebP or GIF picture. Save an SVG or PDF as PNG first."
        )
        raise InputError("logo", problem) from None
    logo = logo.crop(logo.getbbox())  # A transparent margin would make it look small.
    logo.thumbnail(_LARGEST_STORED)
    logo.info.clear()
    out = io.BytesIO()
    logo.save(out, "PNG", optimize=True)
    return out.getvalue()
