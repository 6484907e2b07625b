"""Reads a customer's details as people type them."""

import re
import unicodedata

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.schema import MAX_KWH
from billing.parsing.typed import KWH, normalise, read_number, shortened
from simulator.contacts.keys import in_domestic_form, phone_digits

SUPPLY_POINT_DIGITS = 22
AREA_BY_CODE = {f"{code:02}": area for code, area in enumerate(Area, 1)}


def read_line(text: str) -> str:
    """Collapse whitespace, but keep every other character: 髙 and ー are part of a name."""
    return " ".join(text.split())


def read_kana(text: str) -> str:
    return read_line(unicodedata.normalize("NFKC", text))


def read_customer_number(text: str) -> str:
    return read_line(normalise(text)).upper()


def read_email(text: str) -> str:
    return normalise(text)


def read_phone(text: str) -> str:
    """Keeps the grouping as typed, because the length of an area code varies."""
    phone = in_domestic_form(text)
    if re.search(r"[^0-9 ().-]", phone) or not re.fullmatch(r"0[0-9]{9,10}", phone_digits(phone)):
        problem = Text(
            "“%(value)s” is not a phone number. It has 10 or 11 digits and begins with 0.",
            value=shortened(text),
        )
        raise InputError("phone", problem)
    return "-".join(re.findall(r"[0-9]+", phone))


def read_postal_code(text: str) -> str:
    digits = re.sub(r"[〒\s-]", "", normalise(text))
    if not re.fullmatch(r"[0-9]{7}", digits):
        problem = Text("“%(value)s” is not a postal code of 7 digits.", value=shortened(text))
        raise InputError("postal_code", problem)
    return f"{digits[:3]}-{digits[3:]}"


def read_supply_point_number(text: str) -> str:
    """Read the 22 digits. No message quotes them, since they suffice to switch a supplier."""
    digits = re.sub(r"[\s-]", "", normalise(text))
    if not re.fullmatch(r"[0-9]*", digits):
        raise InputError("number", Text("A supply point number has only digits."))
    if len(digits) != SUPPLY_POINT_DIGITS:
        problem = Text(
            "A supply point number has 22 digits. This one has %(count)s.", count=len(digits)
        )
        raise InputError("number", problem)
    if digits[:2] not in AREA_BY_CODE:
        raise InputError("number", Text("A supply point number begins with 01 to 10."))
    return digits


def read_kwh(text: str) -> int:
    """Read a month's billed use, which is a whole number of kWh."""
    return int(read_number(text, units=KWH, high=MAX_KWH, places=0))
