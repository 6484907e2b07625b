import base64
import json
import zlib

FORM = "application/x-www-form-urlencoded"


def packed(pairs):
    """A compressed query, however short or strange its fields are."""
    text = json.dumps(pairs, ensure_ascii=False, separators=(",", ":"))
    return "z=" + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")
