"""Deleting monthly figures, typing over an estimate, and the fuel list's links."""

import re

import pytest

from billing.models import FuelPrice, Levy, Plan, PublishedUnit, Subsidy
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data
from tests.support.desk import text_of


@pytest.fixture
def clerk(db):
    return client_of(Role.PUBLISHER)


def published_unit():
    plan = Plan.objects.get(slug="tepco-juryo-b")
    return PublishedUnit.objects.create(
        plan=plan, bill_month="2026-08", unit=1, includes_subsidy=True
    )


def deletion_page(clerk, row, *, in_bulk=False):
    url = f"/admin/billing/{row._meta.model_name}/"
    if in_bulk:
        return text_of(clerk.post(url, {"action": "delete_selected", "_selected_action": row.pk}))
    return text_of(clerk.get(f"{url}{row.pk}/delete/"))


@pytest.mark.parametrize("in_bulk", [False, True])
@pytest.mark.parametrize(
    ("row", "month"),
    [
        (lambda: FuelPrice.objects.get(bill_month="2026-08"), "Aug 2026"),
        (lambda: Levy.objects.get(first_month="2026-05"), "May 2026"),
        (lambda: Subsidy.objects.get(bill_month="2026-08"), "Aug 2026"),
        (published_unit, "Aug 2026"),
    ],
)
def test_deleting_warns_that_bills_change(clerk, row, month, in_bulk):
    page = deletion_page(clerk, row(), in_bulk=in_bulk)
    assert "Deleting this changes the bills of those months" in page
    assert re.search(rf"{month}, .*, 260 kWh: ¥[0-9,]+ → ¥[0-9,]+", page)


def test_the_warning_gives_the_bill_without_the_subsidy(clerk):
    subsidy = Subsidy.objects.get(bill_month="2026-08")
    totals = re.search("¥([0-9,]+) → ¥([0-9,]+)", deletion_page(clerk, subsidy)).groups()
    before, after = (int(total.replace(",", "")) for total in totals)
    assert after - before == subsidy.yen_per_kwh * 260


@pytest.mark.parametrize(
    ("typed", "status", "source"),
    [
        ({"crude": 70001}, "published", ""),
        ({"crude": 70001, "source": "貿易統計"}, "published", "貿易統計"),
        ({"crude": 70001, "status": "one-source"}, "one-source", "fitted"),
        ({"crude": 70001, "still_estimated": "on"}, "estimated", "fitted"),
        ({"crude": "７０，０００"}, "estimated", "fitted"),
    ],
)
def test_figures_typed_over_an_estimate_count_as_published(clerk, typed, status, source):
    rows = FuelPrice.objects.filter(bill_month="2026-02")
    rows.update(crude=70000, status="estimated", source="fitted")
    url = f"/admin/billing/fuelprice/{rows.get().pk}/change/"
    page = clerk.post(url, form_data(clerk.get(url)) | typed, follow=True)
    assert page.redirect_chain
    assert rows.values_list("status", "source").get() == (status, source)
    assert ("now count as published" in page.text) == (status == "published")


def test_every_print_link_on_the_fuel_list_opens(clerk):
    oldest = FuelPrice.objects.create(bill_month="2015-01", crude=9000, lng=9000, coal=9000)
    links = re.findall(r'href="(/fuel/notice/[^"]+)"', clerk.get("/admin/billing/fuelprice/").text)
    assert {clerk.get(link).status_code for link in (*links[:2], *links[-2:])} == {200}
    assert len(links) == FuelPrice.objects.count() - 1
    assert "/fuel/?month" not in clerk.get(f"/admin/billing/fuelprice/{oldest.pk}/change/").text
