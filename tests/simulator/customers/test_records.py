import re
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Use
from simulator.comparison.ranking import compare
from simulator.customers.scenarios import recorded_months
from simulator.models import Customer, DoNotCall, SupplyPoint
from simulator.repricing.released import situations
from tests.benchmarks.crowd import create_crowd
from tests.support.customers import TOKYO_POINT, agreed_prices, customer, supply_point

pytestmark = pytest.mark.django_db
AUGUST = Month(2026, 8)


def test_details_are_stored_tidily_however_they_are_typed():
    saved = customer(
        "髙橋　 一郎",
        number="ａ－０１",
        kana="ﾀｶﾊｼ ｲﾁﾛｳ",
        phone="＋８１ ９０ １２３４ ５６７８",
        postal_code="〒１０００００１",
    )
    assert (saved.name, saved.number, saved.kana) == ("髙橋 一郎", "A-01", "タカハシ イチロウ")
    assert (saved.phone, saved.postal_code) == ("090-1234-5678", "100-0001")
    assert supply_point(saved, number="03-0011-1222-3334-4445-5556").number == TOKYO_POINT


def test_a_customer_number_is_made_if_none_is_given():
    assert re.fullmatch("C[0-9]{8}", customer().number)


@pytest.mark.parametrize(
    ("fields", "blamed"),
    [
        ({"number": "06" + TOKYO_POINT[2:]}, "number"),
        ({"number": TOKYO_POINT[1:]}, "number"),
        ({"plan": "kepco-juryo-a"}, "plan"),
        ({"contract_size": None}, "contract_size"),
        ({"contract_size": 0}, "contract_size"),
        ({"contract_unit": "kva", "contract_size": Decimal("6.5")}, "contract_size"),
        ({"use": "power", "plan": None}, "contract_unit"),
        ({"usage": {"2026-13": 1}}, "usage"),
        ({"usage": {"2026-01": -1}}, "usage"),
        ({"reading_day": 32}, "reading_day"),
    ],
)
def test_a_supply_point_that_cannot_be_is_refused(fields, blamed):
    with pytest.raises(ValidationError) as refusal:
        supply_point(customer(), **fields)
    assert list(refusal.value.message_dict) == [blamed]


def test_a_plan_and_agreed_prices_exclude_each_other():
    with pytest.raises(ValidationError, match="not both"):
        supply_point(customer(), agreed_prices=agreed_prices())


def test_unsound_agreed_prices_are_refused():
    with pytest.raises(ValidationError, match="no energy price"):
        agreed_prices(tiers=[])


def test_a_refusal_holds_for_everyone_on_the_number_and_follows_the_person():
    relative = customer("山田 花子", phone="03-1234-5678")
    refuser = customer(phone="0312345678", do_not_call=True)
    relative.refresh_from_db()
    assert relative.do_not_call
    refuser.phone = "090-1111-2222"
    refuser.save(update_fields=["phone"])
    assert DoNotCall.blocks("+81 90 1111 2222")
    assert DoNotCall.blocks("03(1234)5678")


def test_a_refusal_is_lifted_only_on_the_list():
    refuser = customer(phone="0312345678", do_not_call=True)
    refuser.do_not_call = False
    refuser.save()
    assert Customer.objects.get().do_not_call
    DoNotCall.objects.all().delete()
    assert not Customer.objects.get().do_not_call


def situation_of(book, point, first_month=None):
    [(_point, situation)] = situations(book, SupplyPoint.objects.filter(pk=point.pk), first_month)
    return situation


def test_the_latest_figure_for_each_month_makes_the_year():
    usage = {f"2026-{month:02}": 100 + month for month in range(1, 13)} | {"2025-08": 999}
    situation = situation_of(price_book(), supply_point(customer(), usage=usage))
    assert situation.year.monthly_kwh == tuple(range(101, 113))
    assert situation.year.notes == ()
    assert (situation.current_plan.slug, str(situation.contract)) == ("tepco-juryo-b", "30 A")


def test_missing_months_follow_the_seasonal_shape_and_say_so():
    point = supply_point(customer(), None, area="chugoku", usage={"2026-01": 268, "2026-08": 240})
    year = situation_of(price_book(), point).year
    # Chugoku's months are 134, 126, 108… percent of a mean, here 200 kWh.
    assert year.monthly_kwh[:3] == (268, 252, 216)
    assert "2 of the 12 months" in str(year.notes[0])


def test_no_usage_is_not_taken_for_none_used():
    with pytest.raises(InputError, match="No usage"):
        recorded_months({}, Area.TOKYO, Use.LIGHTING)


def test_agreed_prices_bill_under_their_own_name_with_their_standing_discount():
    agreed = agreed_prices(discounts=[{"option": "agreed", "yen": "100"}])
    point = supply_point(customer(), None, agreed_prices=agreed, usage={"2025-08": 100})
    book = price_book()
    year = compare(book, situation_of(book, point, AUGUST)).current
    bill = year.bills[0]
    assert (str(year.plan.title), bill.kwh) == ("架空でんき 特約", 100)
    assert [line.amount for line in bill.lines if line.code == "discount"] == [-100]


def test_many_customers_take_no_more_queries_than_one(django_assert_num_queries):
    create_crowd(60)
    supply_point(customer())  # has no usage
    book = price_book()
    with django_assert_num_queries(1):
        found = [(p.customer.name, s) for p, s in situations(book, SupplyPoint.objects.all())]
    assert len(found) == 60


def test_demo_data_is_valid_fictional_and_safe_to_run_twice(capsys, client):
    call_command("demo_data")
    password = re.search(r"demo-rep +(\S+)", capsys.readouterr().out)[1]
    before = list(Customer.history.values())
    call_command("demo_data")
    assert "demo-rep" not in capsys.readouterr().out
    assert list(Customer.history.values()) == before
    client.post("/admin/login/", {"username": "demo-rep", "password": password})
    assert client.get("/admin/simulator/customer/").status_code == 200
    for each in Customer.objects.all():
        each.full_clean()
        assert each.phone.startswith("000-")
        assert each.email.endswith("@example.com")
    for point in SupplyPoint.objects.all():
        point.full_clean()
        assert compare(price_book(), situation_of(price_book(), point)).current.annual > 0
    assert DoNotCall.objects.count() == 1
