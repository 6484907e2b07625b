"""A visitor's equipment goes with their request, and into the call about it."""

from django.db import connection
from django.urls import reverse

from simulator.desk import quotes
from simulator.models import Lead
from simulator.usage.equipment.battery import Battery
from tests.support.desk import OnThePhone, text_of
from tests.support.jobs import run_jobs
from tests.support.retailer import VISITOR, ask_for_a_call, open_application, query

SOLAR = {"solar": "add", "solar_kw": "4.7", "battery_kwh": "7"}
CONDITION = "Supposing that you buy 4.7 kW of solar and 7 kWh of battery"


def offer_in_its_call(rep):
    lead = Lead.objects.get()
    assert CONDITION in text_of(rep.get(reverse("desk:lead", args=[lead.pk])))
    page = rep.post(reverse("desk:act-on-lead", args=[lead.pk]), {"step": "call"}, follow=True)
    return page.context["screen"].shown.offer


def test_a_request_for_a_call_brings_the_stated_use_and_the_equipment(client, rep):
    ask_for_a_call(client, query(**SOLAR))
    offer = offer_in_its_call(rep)
    assert offer.inputs.stated_year.monthly_kwh == (300,) * 12
    assert (
        offer.year.total
        == client.get(f"/?{query(**SOLAR)}").context["results"].comparison.best.total
    )


def test_an_application_says_what_its_total_rests_on(client, rep, mailoutbox):
    url, typed = open_application(client, **SOLAR)
    shown = text_of(client.get(url))
    parts = (CONDITION, "The price of the equipment is not included", "Key terms")
    assert sorted(parts, key=shown.index) == list(parts)
    receipt = client.post(url, typed, follow=True)
    run_jobs()
    assert CONDITION in mailoutbox[0].body and CONDITION in text_of(receipt)
    assert offer_in_its_call(rep).year.total == Lead.objects.get().quote.annual_yen


def test_an_application_runs_no_battery_while_it_holds_the_write_lock(client, monkeypatch):
    url, typed = open_application(client, **SOLAR)
    outside, depths, run = len(connection.atomic_blocks), set(), Battery.run

    def noted(*arguments):
        depths.add(len(connection.atomic_blocks))
        return run(*arguments)

    monkeypatch.setattr(Battery, "run", noted)
    client.post(url, typed)
    assert Lead.objects.get().quote.frozen["contracts"][0]["equipment_figures"]["ja"]["sizes"]
    assert depths == {outside}


def test_an_accepted_quote_does_not_count_its_equipment_twice(client, rep):
    quote = OnThePhone(rep).quote(**SOLAR, kwh="331")
    quotes.share(quote)
    client.post(reverse("accept", args=[quote.share_key]), VISITOR)
    assert offer_in_its_call(rep).year.total == quote.annual_yen
