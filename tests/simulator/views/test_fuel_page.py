"""The public page of unit prices, and the notice."""

from decimal import Decimal

import pytest

from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.models import FuelPrice, Plan, PublishedUnit
from simulator.views.fuel_notice import history_chart, notice_for

both_pages = pytest.mark.parametrize("url", ["/fuel/", "/fuel/notice/"])


def test_the_notice_gives_the_unit_that_the_utility_printed(book):
    notice = notice_for(book, Month(2025, 2))
    tokyo = notice.areas[Area.TOKYO]
    assert (tokyo.formula_unit, tokyo.capped.net_unit) == (Decimal("-6.50"), Decimal("-9.00"))
    assert (notice.subsidy, notice.levy.yen_per_kwh) == (Decimal("2.50"), Decimal("3.49"))


def test_where_the_cap_binds_the_unit_without_it_is_higher(book):
    # 1,567 + 37,151 + 17,195 is 55,900, against a base of 27,100 and a cap of 40,700.
    kansai = notice_for(book, Month(2026, 11)).areas[Area.KANSAI]
    assert kansai.cap_binds
    assert (kansai.capped.net_unit, kansai.uncapped.net_unit) == (Decimal("2.24"), Decimal("4.75"))


def test_the_history_ends_at_the_month_and_marks_estimates(book):
    rows = history_chart(book, Area.TOKYO, Month(2026, 11)).rows
    assert (len(rows), rows[-1]) == (24, ("2026-11*", ["−5.33"] * 3))


@both_pages
def test_it_opens_on_the_latest_month_and_labels_an_estimate(db, client, url):
    assert "rest on estimated fuel prices" in client.get(url).text
    FuelPrice.objects.create(bill_month="2026-12", crude=110_000, lng=105_000, coal=24_000)
    page = client.get(url).text
    assert "(56,500 − 86,100)" in page or "<td>56,500</td>" in page
    assert "−¥5.42" in page
    assert "rest on estimated fuel prices" not in page


@both_pages
@pytest.mark.parametrize("month", ["2026-12", "2020-12", "soon", "\0"])
def test_no_other_month_stands_in_for_one_that_is_not_known(db, client, url, month):
    page = client.get(url, {"month": month})
    assert page.status_code == 404
    assert 'class="notice error"' in page.text
    assert "Unit prices by area" not in page.text
    assert '<option value="okinawa"' in page.text  # the reader can choose again


def test_a_levy_that_has_run_out_is_not_assumed(db, client):
    FuelPrice.objects.create(bill_month="2027-05", crude=110_000, lng=105_000, coal=24_000)
    page = client.get("/fuel/").text
    assert "Not known yet" in page
    assert "¥4.18/kWh" not in page


def test_a_retailers_published_unit_is_shown_beside_the_formulas(db, client):
    plan = Plan.objects.get(slug="tepco-juryo-b")
    PublishedUnit.objects.create(plan=plan, bill_month="2026-11", unit=-5, includes_subsidy=False)
    assert "−¥5.00/kWh" in client.get("/fuel/").text


def test_with_no_fuel_prices_at_all_the_page_says_so(db, client):
    FuelPrice.objects.all().delete()
    assert "No fuel prices have been entered yet." in client.get("/fuel/").text
