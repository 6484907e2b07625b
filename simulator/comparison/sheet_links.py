"""A typed-in price sheet, in a form that a comparison's URL can carry."""

import base64
import json

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.schema import validated
from billing.prices.sheets import PriceSheet

MAX_LENGTH = 3000


def encode(sheet: PriceSheet) -> str:
    text = json.dumps(sheet.as_data(), separators=(",", ":"), ensure_ascii=False)
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def decode(code: str) -> PriceSheet:
    try:
        if len(code) > MAX_LENGTH:
            raise ValueError(len(code))
        data = json.loads(base64.urlsafe_b64decode(code + "=="), parse_float=str)
        return validated(PriceSheet, data)
    except (ValueError, RecursionError) as error:
        problem = Text("The prices in this link are damaged. Enter them again, or choose a plan.")
        raise InputError("current", problem) from error
