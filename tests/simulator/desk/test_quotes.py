import json
import re
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from billing.catalogue import price_book, publishing
from billing.models import FuelPrice, Levy
from billing.models.base import Revision
from billing.roles import Role
from simulator.desk.rerun import rerun
from simulator.models import Company, Quote, Upload
from tests.support import meter_samples
from tests.support.admin_pages import client_of
from tests.support.customers import TOKYO_POINT, customer, supply_point
from tests.support.desk import HTMX, OnThePhone, mail_state, text_of
from tests.support.drafts import published
from tests.support.jobs import run_jobs

CONTACT = {"phone": "090-1234-5678", "email": "taro@example.com", "address": "秘密町1-2-3"}


@pytest.fixture
def caller(rep):
    return OnThePhone(rep, answer=customer(**CONTACT).pk)


def document(client, quote, language="en"):
    page = client.get(reverse("desk:quote", args=[quote.pk]), {"lang": language}).text
    return re.search(r"<article.*</article>", page, re.S)[0]


def deliver(client, quote, step):
    answer = client.post(reverse("desk:deliver", args=[quote.pk]), {"step": step}, headers=HTMX)
    run_jobs()
    quote.refresh_from_db()
    return answer


def correct(version, basic):
    draft = publishing.correct(version)
    row = draft.ampere_prices.get(amperes=30)
    row.yen = Decimal(basic)
    row.save()
    return draft


def test_a_quote_has_the_apis_totals_and_every_line(phone, post):
    quote = phone.quote(desk_plan="tepco-juryo-b", month="5")
    for bill in quote.frozen["contracts"][0]["offered"]["bills"]:
        asked = {"plan": "tepco-juryo-b", "contract": {"amperes": 30}, "kwh": bill["usage"]["kwh"]}
        answer = post("bill", asked | {"month": bill["month"]}).json()
        assert answer["total"] == bill["total"] == sum(Decimal(x["amount"]) for x in bill["lines"])
    assert quote.expires_on == timezone.localdate() + timedelta(30)


def test_a_quote_reads_the_same_after_any_change(phone, version):
    company = Company.objects.create(name="架空電力", payment="口座振替")
    quote = phone.quote()
    before = [document(phone.client, quote, language) for language in ("ja", "en")]
    publishing.publish(correct(version, "1900"))
    published(version.plan, "2024-06", basic_by_amperes={30: "5000"})
    FuelPrice.objects.update(crude=1)
    Levy.objects.all().delete()
    for record in (version.plan, version.plan.retailer, company):
        record.name = "改名"
        record.save()
    Revision.advance()
    assert [document(phone.client, quote, language) for language in ("ja", "en")] == before
    assert "試験プランB" in before[0]
    assert "口座振替" in before[1]


def test_a_quote_from_the_first_release_still_opens(rep):
    """Never regenerate that file: it stands for the quotes that are already saved."""
    frozen = json.loads((Path(__file__).parent / "quote_format_1.json").read_text("utf-8"))
    quote = Quote.objects.create(
        number="Q-1", frozen=frozen, annual_yen=0, expires_on="2020-01-01", share_key="k" * 32
    )
    assert frozen["wording"]["ja"]["total"][1] in document(rep, quote, "ja")
    assert "This quote has expired" in rep.get(f"/quote/{'k' * 32}/").text
    assert "by line and by month" in rep.get(reverse("desk:rerun", args=[quote.pk])).text


def test_a_rerun_shows_what_a_correction_changed(phone, version):
    quote = phone.quote()
    publishing.publish(correct(version, "1000"))
    (again,) = rerun(price_book(), quote.frozen)
    offered, current = again.plans
    assert (offered.annual.difference, current.annual.difference) == (1200, 0)
    assert again.saving.difference == -1200
    changed = {str(line.label): line.difference for line in offered.lines if line.difference}
    assert changed == {"Basic charge": 1200}
    assert "+¥1,200" in phone.client.get(reverse("desk:rerun", args=[quote.pk])).text
    assert "since been corrected" in phone.client.get(reverse("desk:quote", args=[quote.pk])).text


@pytest.mark.parametrize(
    "inputs",
    [
        {"mode": "yen", "yen": "9000", "yen_month": "5"},
        {"mode": "appliances", "preset": "family"},
        {"x0-kind": "ev"},
        {"mode": "file", "reading_day": "12"},
        {"mode": "file", "supply": "power", "kw": "5", "current": ""},
    ],
)
def test_with_no_change_of_prices_a_rerun_is_the_same_even_without_the_upload(phone, inputs):
    if inputs.get("mode") == "file":
        data = meter_samples.as_csv(meter_samples.plain_rows())
        phone.send("upload", files=SimpleUploadedFile("use.csv", data))
        del phone.typed["files"]
        inputs |= {"upload": Upload.objects.get().key}
    ranking = (
        phone.send(prefecture="34", all_electric="on", **inputs)
        .context["results"]
        .comparison.contenders
    )
    by_time = [year for year in ranking if year.plan.by_time_of_day]
    assert by_time or "kw" in inputs
    quote = phone.quote(desk_plan=(by_time or ranking)[0].plan.slug)
    Upload.objects.all().delete()
    (again,) = rerun(price_book(), quote.frozen)
    assert {month.difference for plan in again.plans for month in plan.months} == {0}
    onward = Client().get(f"/?{quote.frozen['contracts'][0]['public_inputs']}")
    assert onward.context["problems"] == []


def test_a_rerun_says_when_a_plan_is_gone(phone):
    quote = phone.quote()
    quote.frozen["contracts"][0]["offered"]["plan"] = "gone"
    quote.save()
    assert "There is no plan “gone”" in phone.client.get(f"/desk/quotes/{quote.pk}/today/").text


def test_a_double_click_makes_one_quote_and_a_change_another(phone):
    assert phone.quote(call_name="山田 太郎") == phone.quote()
    assert phone.quote(kwh="301").number != Quote.objects.earliest("pk").number


def test_lighting_and_power_are_quoted_together(phone):
    phone.send("contracts", desk_step="add", prefecture="34")
    phone.reload(phone.call.contracts[1]["key"])
    quote = phone.quote(supply="power", kw="5", current="")
    lighting, power = quote.frozen["contracts"]
    assert (lighting["use"], power["use"]) == ("lighting", "power")
    total = lighting["offered"]["annual"] + power["offered"]["annual"]
    assert f"Together, your contracts come to ¥{total:,} a year" in document(phone.client, quote)
    again = phone.client.get(f"/desk/quotes/{quote.pk}/today/")
    assert f"All contracts together ¥{total:,} ¥{total:,} Same" in text_of(again)


@pytest.mark.parametrize(
    ("call", "notice"),
    [
        ({"call_started_by": "us"}, "on 1 December, the last day is 8 December"),
        ({"call_business": "on"}, "does not apply to a contract made for a business"),
        ({"call_started_by": "on-request"}, "because you asked for our call in order to sign"),
    ],
)
def test_the_cooling_off_notice_fits_the_call(phone, call, notice):
    assert notice in document(phone.client, phone.quote(**call))


def test_a_link_shows_no_contact_details_and_can_be_revoked(caller):
    supply_point(caller.call.customer, number=TOKYO_POINT)
    quote = caller.quote(call_notes="内緒のメモ")
    deliver(caller.client, quote, "share")
    link = reverse("shared-quote", args=[quote.share_key])
    assert len(quote.share_key) == 32
    page = Client().get(link)
    assert quote.number in page.text
    private = [*CONTACT.values(), "山田", "内緒", TOKYO_POINT, quote.customer.number]
    assert [each for each in private if each in page.text] == []
    assert (page["Referrer-Policy"], page["X-Robots-Tag"]) == ("no-referrer", "noindex, nofollow")
    deliver(caller.client, quote, "share")
    assert Client().get(link).status_code == 200
    deliver(caller.client, quote, "revoke")
    deliver(caller.client, quote, "share")
    assert Client().get(link).status_code == 404


def test_email_needs_consent_and_counts_as_the_written_explanation(caller):
    quote = caller.quote(call_explained="on")
    assert "consent to e-mail first" in text_of(deliver(caller.client, quote, "email"))
    assert (mail.outbox, quote.share_key) == ([], "")
    caller.send(call_consent_to_email="on")
    for _click in range(2):
        deliver(caller.client, quote, "email")
    (message,) = mail.outbox
    assert (message.to, message.subject) == (["taro@example.com"], f"Electricity quote {quote}")
    for part in ("For 山田 太郎", quote.share_key, "Cooling-off", "26. Other important matters"):
        assert part in message.body
    assert caller.call.written_on == timezone.localdate()


def test_a_failed_mail_is_reported_and_nothing_counts_as_sent(caller, monkeypatch):
    def fail(self):
        raise ConnectionRefusedError

    monkeypatch.setattr(mail.EmailMessage, "send", fail)
    quote = caller.quote(call_consent_to_email="on")
    deliver(caller.client, quote, "email")
    assert "not yet sent" in mail_state(caller.client, quote)
    assert (quote.emailed_at, caller.call.written_on) == (None, None)


def test_staff_who_correct_a_version_see_its_quotes_but_not_the_customers(caller, version):
    used, other = caller.quote(), caller.quote(desk_plan="tepco-juryo-b")
    publisher, draft = client_of(Role.PUBLISHER), correct(version, "1000")
    for each in (version, draft):
        page = publisher.get(f"/admin/billing/priceversion/{each.pk}/change/").text
        assert [text in page for text in (used.number, other.number, "山田")] == [
            True,
            False,
            False,
        ]


def test_a_quote_against_an_outdated_plan_sets_no_old_price_against_a_new_one(phone):
    quote = phone.quote(
        prefecture="40", current="kyuden-denka-night-22", desk_plan="kyuden-juryo-b"
    )
    page = text_of(phone.client.get(f"/desk/quotes/{quote.pk}/"))

    assert "with both plans at that month's prices" in page and "Difference" not in page
    assert rerun(price_book(), quote.frozen)[0].saving is None


def test_a_quote_from_an_amount_alone_says_that_the_standard_plan_was_assumed(phone):
    quote = phone.quote(mode="yen", yen="9000", yen_month="10", current="none", k3="400")
    page = text_of(phone.client.get(f"/desk/quotes/{quote.pk}/"))

    assert "We take your plan to be the area's standard one" in page
    assert rerun(price_book(), quote.frozen)[0].saving.then == quote.saving_yen
