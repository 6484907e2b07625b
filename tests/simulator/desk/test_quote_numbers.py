import pytest
from django.db import connection
from django.urls import reverse

from simulator.models import Call, Quote


def test_a_number_is_not_issued_again_when_the_database_goes_back(phone):
    lost = phone.quote(kwh="300")
    Call.objects.update(final_quote=None)
    Quote.objects.all().delete()
    with connection.cursor() as cursor:  # A restore winds the ids back too.
        if connection.vendor == "sqlite":
            cursor.execute(
                "UPDATE sqlite_sequence SET seq = seq - 1 WHERE name = 'simulator_quote'"
            )
        else:
            cursor.execute("SELECT setval('simulator_quote_id_seq', %s, false)", [lost.pk])

    issued = phone.quote(kwh="400")
    assert issued.pk == lost.pk
    assert issued.number != lost.number


def test_a_number_in_use_is_passed_over(phone, monkeypatch):
    draws = iter([1, 2, 1, 2, 1, 3])
    monkeypatch.setattr("simulator.models.quotes.secrets.randbelow", lambda limit: next(draws))
    numbers = [phone.quote(kwh=kwh).number for kwh in ("300", "400")]
    assert numbers == ["Q-00001-00002", "Q-00001-00003"]


@pytest.mark.parametrize(
    ("number", "spellings"),
    [
        (
            "Q-04821-90577",
            ["Q-04821-90577", "q0482190577", "Ｑ－０４８２１－９０５７７", "q 04821 90577"],
        ),
        ("Q-000012", ["Q-000012", "q12"]),
    ],
)
def test_a_quote_is_found_by_its_number_however_it_is_typed(rep, number, spellings):
    quote = Quote.objects.create(number=number, frozen={}, annual_yen=0, expires_on="2027-01-01")
    for typed in spellings:
        found = rep.post(reverse("desk:search"), {"find": typed}, headers={"HX-Request": "true"})
        assert reverse("desk:quote", args=[quote.pk]) in found.text
