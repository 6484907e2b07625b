"""What customers, price sheets and open calls name by its identifier cannot be deleted."""

from urllib.parse import urlencode

import pytest

from billing.models import Option
from billing.prices.sheets import PriceSheet
from billing.roles import Role
from simulator.comparison.links import encode_sheet
from simulator.desk import calls, drafts
from simulator.models import Appliance, Call, ContractPrices
from tests.support.admin_pages import client_of
from tests.support.customers import SHEET, agreed_prices, customer, supply_point
from tests.support.desk import OnThePhone, text_of
from tests.support.drafts import new_plan

pytestmark = pytest.mark.django_db

DISCOUNT = {"discounts": [{"option": "pets", "yen": "100"}]}
GONE = "The option “pets” is no longer in the catalogue, so it is left out."


@pytest.fixture
def option():
    return Option.objects.create(slug="pets", name="ペット割")


def open_call(**fields):
    return Call.objects.create(contracts=[drafts.new_draft(urlencode(fields))])


def delete(record, *, in_bulk=False):
    clerk = client_of(Role.PUBLISHER, f"clerk-{in_bulk}")
    url = f"/admin/{record._meta.app_label}/{record._meta.model_name}/"
    if in_bulk:
        chosen = {"action": "delete_selected", "_selected_action": record.pk, "post": "yes"}
        return text_of(clerk.post(url, chosen))
    return text_of(clerk.post(f"{url}{record.pk}/delete/", {"post": "yes"}))


@pytest.mark.parametrize("in_bulk", [False, True])
@pytest.mark.parametrize(
    ("hold", "holders"),
    [
        (lambda: supply_point(customer(), options=["pets"]), "Customers' supply points"),
        (lambda: agreed_prices(**DISCOUNT), "Agreed price sheets"),
        (
            lambda: ContractPrices.objects.create(name="特約", sheet={"metered": SHEET | DISCOUNT}),
            "Agreed price sheets",
        ),
        (lambda: open_call(options="pets"), "Calls that have not ended"),
        (
            lambda: open_call(sheet=encode_sheet(PriceSheet(**SHEET | DISCOUNT))),
            "Calls that have not ended",
        ),
    ],
)
def test_an_option_that_is_held_stays(option, hold, holders, in_bulk):
    hold()
    page = delete(option, in_bulk=in_bulk)
    assert f"{holders} with “ペット割”: 1" in page
    assert "山田" not in page
    assert Option.objects.filter(slug="pets").exists()


def test_a_plan_or_an_appliance_in_an_open_call_stays():
    plan, appliance = new_plan(), Appliance.objects.first()
    open_call(**{"current": plan.slug, "x0-kind": appliance.slug})
    assert "Calls that have not ended" in delete(plan)
    assert "Calls that have not ended" in delete(appliance, in_bulk=True)


def test_an_option_that_nobody_holds_is_deleted(option):
    supply_point(customer(), options=["direct-debit"])
    ended = open_call(options="pets")
    Call.objects.update(ended_at=ended.started_at)
    delete(option)
    assert not Option.objects.filter(slug="pets").exists()


def test_a_customer_whose_option_has_vanished_is_priced_without_it(rep):
    point = supply_point(customer(), options=["pets"], usage={"2026-08": 300})
    page = OnThePhone(rep, answer=point.customer_id).reload()
    assert GONE in page
    assert "valid choice" not in page


def test_an_open_call_is_shown_without_a_vanished_option():
    call = Call(contracts=[drafts.new_draft("options=pets&options=direct-debit&kwh=")])
    assert [str(note) for note in calls.prepare_to_show(call)] == [GONE]
    assert call.contracts[0]["query"] == "options=direct-debit&kwh="
