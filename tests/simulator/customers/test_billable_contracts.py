"""A supply point's plan must be able to bill it. TEPCO's 従量電灯B is sold at 10 to 60 A only."""

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from billing.models import Plan
from simulator.customers.exporting import export_csv
from simulator.customers.importing import apply_import
from simulator.models import Customer, SupplyPoint
from simulator.views.desk.screen import Screen
from tests.support.admin_pages import form_data
from tests.support.customers import agreed_prices, customer, supply_point
from tests.support.desk import OnThePhone, text_of
from tests.support.drafts import new_plan, published

pytestmark = pytest.mark.django_db


def stored_with(**fields):
    """A record as an earlier release could store it."""
    point = supply_point(customer(), usage={"2026-08": 300})
    SupplyPoint.objects.update(**fields)
    return point.customer


@pytest.mark.parametrize(
    ("plan", "size", "unit", "reason"),
    [
        ("tepco-juryo-b", 35, "amperes", "Offered only at 10, 15, 20, 30, 40, 50, 60 A."),
        ("tepco-juryo-b", 8, "kva", "Only for contracts in amperes."),
        ("tepco-juryo-c", 30, "amperes", "Only for contracts in kVA, from 6 kVA."),
        ("tepco-juryo-c", 5, "kva", "Only for contracts in kVA, from 6 kVA."),
    ],
)
def test_a_contract_that_the_plan_cannot_bill_is_refused(plan, size, unit, reason):
    with pytest.raises(ValidationError) as refusal:
        supply_point(customer(), plan, contract_size=size, contract_unit=unit)
    assert refusal.value.message_dict["contract_size"][0].endswith(reason)


def test_agreed_prices_must_have_the_size_too():
    sheet = agreed_prices(basic=None, basic_by_amperes={"40": "1200"})
    with pytest.raises(ValidationError, match="Offered only at 40 A"):
        supply_point(customer(), None, agreed_prices=sheet)


def test_a_size_that_is_not_known_yet_is_accepted():
    assert supply_point(customer(), contract_unit="none", contract_size=None).contract is None


def test_the_desk_lists_published_plans_by_retailer_and_refuses_another(rep):
    unpublished, url = new_plan(), reverse("desk:add-customer")
    page, tepco = rep.get(url), Plan.objects.get(slug="tepco-juryo-b")
    assert f'"{tepco.pk}">{tepco.retailer} {tepco.name_en}</option>' in page.text
    assert "tepco-juryo-b" not in page.text
    assert unpublished.name not in page.text
    point = {"supply_points-0-area": "tokyo", "supply_points-0-plan": unpublished.pk}
    page = rep.post(url, form_data(page, "<main") | point | {"name": "山田 太郎"})
    assert "試験プランB has no published prices." in page.text
    assert not Customer.objects.exists()


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        ("35A,tepco-juryo-b", "cannot bill a contract of 35 A"),
        ("8kVA,tepco-juryo-b", "cannot bill a contract of 8 kVA"),
        ("30A,test-plan", "has no published prices"),
    ],
)
def test_an_import_names_the_row(cells, problem):
    new_plan()
    (error,) = apply_import(f"氏名,契約,プラン\n甲,30A,tepco-juryo-b\n乙,{cells}".encode()).errors
    assert str(error).startswith("Row 3: ")
    assert problem in str(error)
    assert not Customer.objects.exists()


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        (lambda: {"contract_size": 35}, "cannot bill a contract of 35 A"),
        (lambda: {"contract_size": 8, "contract_unit": "kva"}, "cannot bill a contract of 8 kVA"),
        (lambda: {"plan": new_plan()}, "試験プランB has no published prices."),
    ],
)
def test_a_record_stored_that_way_opens_and_says_what_is_wrong(rep, fields, problem):
    caller = stored_with(**fields())
    before = list(SupplyPoint.objects.values())
    phone = OnThePhone(rep, answer=caller.pk)
    assert problem in phone.reload()
    current = Screen.stored(phone.call, None).inputs.site.data["current"]
    assert current == SupplyPoint.objects.get().plan.slug

    url = reverse("desk:edit-customer", args=[caller.pk])
    page = rep.get(url)
    assert problem in text_of(page)
    rep.post(url, form_data(page, "<main") | {"address": "新住所"})
    assert Customer.objects.get().address == "新住所"

    report = apply_import(b"".join(export_csv(Customer.objects.all())))
    assert report.errors == []
    assert problem in str(report.notices[0])
    assert list(SupplyPoint.objects.values()) == before


def test_a_call_records_no_plan_that_cannot_bill_the_contract(rep):
    published(new_plan())  # It is sold at 30 and 40 A.
    phone = OnThePhone(rep)
    phone.quote(current="test-plan", amperes="60", call_name="山田 太郎")
    phone.end()
    point = SupplyPoint.objects.get()
    assert (point.plan, str(point.contract)) == (None, "60 A")
    assert "saved without its plan" in phone.call.notes
    assert "Offered only at 30, 40 A." in phone.call.notes
