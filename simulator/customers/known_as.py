"""Every name, number and address that a customer has had, in the form in which they compare."""

from typing import NamedTuple

from simulator.contacts import details, keys
from simulator.models import Customer


class KnownAs(NamedTuple):
    names: set[str]
    phones: set[str]
    emails: set[str]


def email_key(text: str) -> str:
    return details.read_email(text).lower()


def known_as(customer: Customer) -> KnownAs:
    fields = ("name", "kana", "phone", "email")
    present = [getattr(customer, name) for name in fields]
    versions = zip(present, *customer.history.values_list(*fields), strict=True)
    names, readings, phones, emails = versions
    return KnownAs(
        set(map(keys.fold, names + readings)) - {""},
        set(map(keys.phone_digits, phones)) - {""},
        set(map(email_key, emails)) - {""},
    )
