import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.models import Plan
from billing.roles import Role
from simulator.models import AgreedPrices, Customer, DoNotCall
from tests.benchmarks.crowd import create_crowd
from tests.support.admin_pages import member_of
from tests.support.customers import TOKYO_POINT, agreed_prices, customer, supply_point

pytestmark = pytest.mark.django_db
LISTS = [f"/admin/simulator/{m}/" for m in ("customer", "supplypoint", "agreedprices", "donotcall")]
CUSTOMERS, POINTS, SHEETS, BLOCKED = LISTS


def new_customer(**point):
    usual = {
        "area": "tokyo",
        "use": "lighting",
        "number": "０３-0011-1222-3334-4445-5556",
        "contract_unit": "amperes",
        "contract_size": "３０",
        "plan": Plan.objects.get(slug="tepco-juryo-b").pk,
        "usage": "2026年7月分 1,250 kWh\n\n2026/8\t３００\n2026-06,0",
    }
    return {
        "name": "山田 太郎",
        "kind": "home",
        "phone": "０９０ー１２３４ー５６７８",
        "supply_points-TOTAL_FORMS": 1,
        "supply_points-INITIAL_FORMS": 0,
        **{f"supply_points-0-{name}": value for name, value in (usual | point).items()},
    }


@pytest.mark.parametrize("path", LISTS)
@pytest.mark.parametrize("role", Role)
def test_only_sales_reps_see_customers(client, role, path):
    assert client.get(path).status_code == 302
    client.force_login(member_of(role))
    answers = {client.get(path + page).status_code for page in ("", "add/", "history/")}
    assert answers == {200 if role in (Role.SALES_REP, Role.SALES_MANAGER) else 403}


def test_a_rep_can_neither_erase_nor_lift_a_refusal(rep):
    saved = customer(do_not_call=True)
    DoNotCall.block("0311112222")
    for path in (f"{CUSTOMERS}{saved.pk}/", f"{BLOCKED}{DoNotCall.objects.get().pk}/"):
        assert rep.post(f"{path}delete/", {"post": "yes"}).status_code == 403
    assert rep.post(f"{CUSTOMERS}{saved.pk}/change/", new_customer()).status_code == 302
    assert Customer.objects.get().do_not_call


def test_a_rep_adds_a_customer_as_typed(rep):
    assert rep.post(f"{CUSTOMERS}add/", new_customer()).status_code == 302
    saved = Customer.objects.get()
    point = saved.supply_points.get()
    assert (saved.phone, point.number) == ("090-1234-5678", TOKYO_POINT)
    assert point.usage == {"2026-06": 0, "2026-07": 1250, "2026-08": 300}
    assert saved.history.get().history_user.username == "sales-rep"
    assert "2026-08 300\n2026-07 1250" in rep.get(f"{CUSTOMERS}{saved.pk}/change/").text


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"usage": "2026-08"}, "like 2026-08 312, not"),
        ({"usage": "2026-08 1\n2026/8 2"}, "two figures"),
        ({"area": "kansai", "plan": ""}, "is in the Tokyo area"),
        ({"area": ""}, "required"),
        ({"contract_size": "x"}, "not a number"),
        ({"contract_unit": ""}, "required"),
        ({"number": "3.00E+20"}, "only digits"),
    ],
)
def test_a_mistake_is_named(rep, point, message):
    assert message in rep.post(f"{CUSTOMERS}add/", new_customer(**point)).text


def test_one_supply_point_number_typed_twice_is_refused(rep):
    data = new_customer()
    twin = {name.replace("-0-", "-1-"): value for name, value in data.items()}
    response = rep.post(f"{CUSTOMERS}add/", data | twin | {"supply_points-TOTAL_FORMS": 2})
    assert "Another supply point has this number." in response.text


@pytest.mark.parametrize(
    ("path", "text", "shown"),
    [
        (CUSTOMERS, "ﾔﾏﾀﾞ", "山田"),
        (POINTS, "4445-5556", "山田"),
        (BLOCKED, "+81 3 1111", "0311112222"),
    ],
)
def test_search_finds_without_putting_its_text_in_the_url(rep, path, text, shown):
    supply_point(customer(kana="ヤマダ", phone="0311112222", do_not_call=True), number=TOKYO_POINT)
    supply_point(customer("鈴木", phone="0699990000", do_not_call=True))
    response = rep.post(path, {"_search": text}, follow=True)
    assert response.redirect_chain == [(f"{path}?q=%2A", 302)]
    assert response.context["cl"].result_count == 1
    assert shown in response.text


@pytest.mark.parametrize("path", LISTS)
def test_lists_make_no_query_for_each_row(rep, path):
    def queries_after_adding(numbers):
        create_crowd(len(numbers))
        for number in numbers:
            owner = customer(phone=f"03111122{number:02}", do_not_call=True)
            supply_point(owner, None, agreed_prices=agreed_prices(str(number)))
        with CaptureQueriesContext(connection) as queries:
            rep.get(path)
        return len(queries)

    assert queries_after_adding(range(2)) >= queries_after_adding(range(2, 20))


def test_agreed_prices_are_entered_in_fields(rep):
    typed = {"name": "特約", "retailer": "架空", "basic": "1,000円", "tiers.0.price": "３０．５"}
    response = rep.post(f"{SHEETS}add/", typed | {"adjustments.fuel": "-", "outage_discount": "on"})
    assert response.status_code == 302
    saved = AgreedPrices.objects.get()
    assert saved.sheet == {"basic": "1000", "tiers": [{"price": "30.5"}]}
    assert 'value="30.5"' in rep.get(f"{SHEETS}{saved.pk}/change/").text


def test_the_history_shows_lists_and_tables_as_lines(rep):
    point = supply_point(customer(), usage={"2026-08": 300, "2026-07": 1250}, options=["a", "b"])
    page = rep.get(f"{POINTS}{point.pk}/history/").text
    assert "<td>2026-07: 1250<br>2026-08: 300</td>" in page
    assert "<td>a, b</td>" in page
    sheet = agreed_prices(half_basic_when_unused=True, tiers=[{"price": "30"}])
    page = rep.get(f"{SHEETS}{sheet.pk}/history/").text
    assert "half_basic_when_unused: Yes<br>tiers 1 price: 30</td>" in page
