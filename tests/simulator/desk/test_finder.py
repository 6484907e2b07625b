import re

import pytest
from django.urls import reverse

from simulator.models import DoNotCall
from tests.support.customers import customer
from tests.support.desk import HTMX

MORE = "Show more matches"


def search(rep, text, **fields):
    return rep.post(reverse("desk:search"), {"find": text, **fields}, headers=HTMX).text


@pytest.mark.parametrize(("fields", "action"), [({}, "answer"), ({"in-call": 1}, "desk-customer")])
def test_more_is_offered_only_when_there_is_more(rep, fields, action):
    for number in range(10):
        customer(f"あおば歯科{number}")
    assert MORE not in search(rep, "歯科", **fields)
    customer("さくら歯科医院")
    first = search(rep, "歯科", **fields)
    assert MORE in first
    assert first == search(
        rep, "歯科", **fields
    )  # The page keeps the focus if the answer is equal.
    rest = search(rep, "歯科", after=re.search(r'name="after" value="(\d+)"', first)[1], **fields)
    assert (first.count(f'name="{action}"'), rest.count(f'name="{action}"')) == (10, 1)
    assert "さくら歯科医院" in rest
    assert MORE not in rest


@pytest.mark.parametrize("after", ["x", "-1", "9" * 18, "9" * 30])
def test_a_place_that_is_not_in_the_list_gives_its_start(rep, after):
    customer()
    assert "山田 太郎" in search(rep, "山田", after=after)


@pytest.mark.parametrize(("phone", "is_disabled"), [("", True), ("03-1111-2222", False)])
def test_calling_out_needs_a_phone(rep, phone, is_disabled):
    customer(phone=phone)
    page = search(rep, "山田")
    assert ("disabled" in re.search(r'name="dial"[^>]*', page)[0]) == is_disabled
    assert ("No phone on record" in page) == is_disabled


def test_a_blocked_number_is_named_even_if_it_is_part_of_another(rep):
    DoNotCall.block("03-1111-2222")
    customer(number="A0311112222B")
    assert "do-not-call list" in search(rep, "03-1111-2222")
