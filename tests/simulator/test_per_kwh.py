"""A charge per kWh, from each place where it is entered to each where it shows."""

import inspect
import shutil
from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.catalogue import files, price_book, publishing
from billing.engine.charges.per_kwh import PerKwh
from billing.roles import Role
from simulator.desk.rerun import rerun
from tests.support.admin_pages import client_of, form_data
from tests.support.desk import OnThePhone, text_of
from tests.support.drafts import new_plan, published
from tests.support.messages import ROOT

pytestmark = pytest.mark.django_db

CAPACITY = {"kind": "per_kwh", "name": "容量拠出金相当額", "name_en": "Capacity", "price": "2.50"}
WHEELING = {"kind": "per_kwh", "name": "託送料金", "price": "1.00"}
# With no adjustment and no levy, 300 kWh at 30 A on the test plan are 900 + 2,400 + 4,500 yen.
BILL = {"month": "2026-06", "contract": {"amperes": 30}, "kwh": 300}
BILL["indexes"] = {"unit": "0", "levy": "0"}
WITHOUT_CHARGES = 7800


def bill_on(post, charge, sheet=(), **request):
    prices = {"basic": "1000", "tiers": [{"price": "20"}], "charges": [CAPACITY | charge]}
    return post("bill", BILL | {"price_sheet": prices | dict(sheet)} | request).json()


@pytest.mark.parametrize(
    ("price", "amount"), [("2.20", "662.20"), ("0.333", "100.23"), ("-0.333", "-100.23")]
)
def test_it_is_a_line_of_its_own_truncated_toward_zero(post, price, amount):
    lines = bill_on(post, {"price": price}, kwh=301)["lines"]
    (line,) = [each for each in lines if each["code"] == "per_kwh"]
    assert (line["label"], line["quantity"], line["amount"]) == ("Capacity", "301", amount)


@pytest.mark.parametrize(
    ("sheet", "request_", "total"),
    [
        # It counts toward the minimum monthly charge.
        ({"minimum_monthly": "7500"}, {}, 7750),
        ({"minimum_monthly": "8000"}, {}, 8000),
        # A percentage is of the 7,000 yen of basic and energy charges alone.
        ({"discounts": [{"option": "x", "percent": "10"}]}, {"options": ["x"]}, 7750 - 700),
        # It is on the metered kWh, even under a minimum charge for more.
        ({"basic": None, "minimum_block": {"kwh": 15, "yen": "500"}}, {"kwh": 10}, 500 + 25),
        # A contract for an alarm pays the basic charge alone.
        ({}, {"alarm_only": True, "contract": {"kw": 1}}, 1000),
    ],
)
def test_its_place_in_the_bill(post, sheet, request_, total):
    assert bill_on(post, {}, sheet, **request_)["total"] == total


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"price": "2.2001"}, "price"),
        ({"price": ""}, "price"),
        ({"name": " "}, "name"),
        ({"name": "a\0"}, "name"),
        ({"prise": "1"}, "prise"),
    ],
)
def test_the_api_names_a_wrong_field(post, wrong, field):
    (problem,) = bill_on(post, wrong)["errors"]
    assert problem["field"] == f"price_sheet.charges.0.{field}"


def test_from_a_file_it_reaches_the_api_and_the_plans_page(post, client, tmp_path):
    folder = shutil.copytree(files.SHIPPED, tmp_path / "catalogue")
    with (folder / "plans.toml").open("a", encoding="utf-8") as plans:
        plans.write(f"""
            [[plan]]
            slug = "from-a-file"
            retailer = "{files.read().retailers[0].name}"
            name = "試験"
            area = "tokyo"
            use = "lighting"
            contract = "amperes"
            adjustments = ["tokyo"]
            capped = false
            [[plan.version]]
            first_month = "2026-01"
            grade = "inferred"
            basic = "1000"
            tiers = [{{ price = "20" }}]
            charges = [{{ kind = "per_kwh", name = "容量拠出金相当額", price = 2.5 }}]
        """)
    call_command("import_catalogue", str(folder))

    assert post("bill", BILL | {"plan": "from-a-file"}).json()["total"] == 7750
    assert "容量拠出金相当額 ¥2.50/kWh" in text_of(client.get("/plans/from-a-file/"))


def test_a_clerk_enters_it_reviews_it_and_publishes_it(post):
    clerk, live = client_of(Role.PUBLISHER), published(new_plan())
    draft = publishing.correct(live)
    page = f"/admin/billing/priceversion/{draft.pk}"

    def save(**typed):
        rows = {f"per_kwh-0-{name}": value for name, value in typed.items()}
        return clerk.post(f"{page}/change/", form_data(clerk.get(f"{page}/change/")) | rows)

    assert "is not a number" in save(name="容量拠出金相当額", price="二円").text
    save(name="容量拠出金相当額", price="２．５０円")
    save(name_en="Capacity")
    review = clerk.get(f"{page}/review/")
    assert "Capacity – ¥2.50/kWh" in text_of(review)
    clerk.post(f"{page}/review/", form_data(review) | {"confirmed": "on"})

    assert post("bill", BILL | {"plan": "test-plan"}).json()["total"] == WITHOUT_CHARGES + 750
    assert "Capacity ¥2.50/kWh" in text_of(clerk.get(f"{page}/change/"))
    assert text_of(clerk.get(f"{page}/history/")).count("– Capacity") == 1


def test_the_checker_takes_it_typed_and_names_it_when_a_total_lacks_it(client):
    typed = {
        "plan": "own",
        "month": "2026-06",
        "kwh": "100",
        "indexes.unit": "0",
        "indexes.levy": "0",
        "price_sheet.basic": "1000",
        **{f"price_sheet.tiers.{row}.price": "20" for row in range(3)},
        "price_sheet.charges.n": "1",
        "price_sheet.charges.0.name": "容量拠出金相当額",
        "price_sheet.charges.0.price": "2.5",
    }
    assert "matches to the yen" in client.get("/check/", typed | {"total": 3250}).text
    lacking = client.get("/check/", typed | {"total": 3000})
    assert "The total leaves out this charge: 容量拠出金相当額." in lacking.text

    onward = client.get(f"/?{lacking.context['onward_query']}").context["inputs"]
    assert onward.scenario.price_sheet.charges[0].price == Decimal("2.5")


def test_a_quote_keeps_it_and_a_rerun_tells_two_apart(rep):
    version = published(new_plan(), "2024-01", charges=[CAPACITY, WHEELING])
    months = {"mode": "months", **{f"m{month}": "300" for month in range(1, 13)}}
    quote = OnThePhone(rep).quote(desk_plan="test-plan", **months)

    stored = quote.frozen["contracts"][0]["offered"]["versions"][0]["tariff"]
    assert stored["charges"] == [CAPACITY, WHEELING]
    assert "Capacity ¥2.50/kWh 託送料金 ¥1.00/kWh" in text_of(rep.get(f"/desk/quotes/{quote.pk}/"))

    draft = publishing.correct(version)
    row = draft.charges.last()
    row.values["price"] = "1.10"
    row.save()
    publishing.publish(draft)
    lines = rerun(price_book(), quote.frozen)[0].plans[0].lines
    assert {str(line.label): line.difference for line in lines if line.difference} == {
        "託送料金": 12 * 30
    }


def test_the_recipe_in_the_docs_is_this_class():
    assert inspect.getsource(PerKwh) in (ROOT / "docs/architecture.md").read_text("utf-8")
