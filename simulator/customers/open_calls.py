"""Finds a customer in what was typed into calls that have not ended."""

from contextlib import suppress
from urllib.parse import parse_qsl

from django.db.models import Q

from billing.engine.errors import InputError
from simulator.contacts import details, keys
from simulator.customers.known_as import email_key, known_as
from simulator.models import Call, Customer


def typed_in(call: Call) -> dict[str, str]:
    return {name.removeprefix("call-"): value for name, value in parse_qsl(call.typed)}


def unattached(customer: Customer) -> list[Call]:
    """List the open calls that have no customer, but hold this one's details, present or past."""
    their_names, their_phones, their_emails = known_as(customer)

    def is_theirs(typed: dict[str, str]) -> bool:
        phone, email = _phone(typed), email_key(typed.get("email", ""))
        if phone in their_phones:
            return typed.get("another_person") != phone
        if email in their_emails:
            return True
        # A name alone must fit nobody else, or a namesake's call would be handed over or erased.
        name = keys.fold(typed.get("name") or typed.get("kana", ""))
        differs = (phone and their_phones) or (email and their_emails)
        namesakes = Customer.objects.filter(Q(name_key=name) | Q(kana_key=name))
        return name in their_names and not (differs or namesakes.exclude(pk=customer.pk).exists())

    calls = Call.objects.filter(customer=None, ended_at=None).exclude(typed="")
    return [call for call in calls if is_theirs(typed_in(call))]


def is_refusing(customer: Customer) -> bool:
    """Return whether an open call records a refusal by them, or from their number. The list is
    written only when the call ends, since a rep may just be stepping through the outcomes."""
    refusals = Call.objects.filter(ended_at=None, outcome=Call.Outcome.REFUSED)
    return any(
        call.customer == customer or customer.phone_key in numbers_of(call)
        for call in refusals.select_related("customer")
    )


def numbers_of(call: Call) -> set[str]:
    """Return the digits of the number on record and of the one that was typed."""
    return {call.customer.phone_key if call.customer else "", _phone(typed_in(call))} - {""}


def _phone(typed: dict[str, str]) -> str:
    with suppress(InputError):  # A number that is half typed is nobody's.
        return keys.phone_digits(details.read_phone(typed.get("phone", "")))
    return ""
