"""For every plan: lines add up, and the engine, the API and the page give one total."""

from decimal import Decimal
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.catalogue import files
from billing.engine.charges.bands import Banded
from billing.engine.charges.basic import BasicByAmperes
from billing.engine.contract import Contract, Unit
from billing.engine.plans import Use
from billing.engine.usage import Usage
from billing.wording import yen
from simulator.views.examples import query_for_plan
from tests.support.catalogue import FIXED_PLANS, SHIPPED_PLANS
from tests.support.sweeps import sweep

pytestmark = pytest.mark.whole_catalogue

SLUGS = [plan.slug for plan in files.read().plans]
ONE_OF_EACH_KIND = [
    "tepco-juryo-b",
    "tepco-juryo-c",
    "kepco-juryo-a",
    "energia-denka-style",
    "energia-doryoku",
    "energia-shinya-b",
    "rakuten-s-tokyo",
]


def contracts(plan):
    basic = plan.versions[-1].tariff.basic
    if plan.unit is None:
        return st.none()
    sizes = st.integers(6, 49).map(basic.nearest_size if basic else int)
    if isinstance(basic, BasicByAmperes):
        sizes = st.sampled_from(list(basic.prices))
    return sizes.map(lambda size: Contract.of(plan.unit, size))


def as_json(contract):
    return {contract.unit.value: str(contract.size)} if contract else None


def test_the_catalogue_is_whole(book):
    assert list(book.plans) == SLUGS == SHIPPED_PLANS
    assert set(SLUGS) >= FIXED_PLANS


@pytest.mark.parametrize("slug", SLUGS)
@settings(max_examples=8)
@given(data=st.data())
def test_the_api_gives_the_engines_bill_and_its_lines_add_up(post, book, slug, data):
    plan = book.plan(slug)
    month = plan.versions[0].first_month.plus(data.draw(st.integers(0, 40)))
    contract = data.draw(contracts(plan))
    options = data.draw(st.sets(st.sampled_from(sorted(book.options))))
    kwh = st.decimals(0, 3000, places=1)
    energy = plan.version_for(month).tariff.energy
    if isinstance(energy, Banded):
        bands = data.draw(st.fixed_dictionaries(dict.fromkeys(energy.rates, kwh)))
        usage, use = Usage.banded(bands), {"kwh_by_band": bands}
    else:
        total = data.draw(kwh)
        usage, use = Usage.total(total), {"kwh": total}

    request = {"plan": slug, "month": str(month), "contract": as_json(contract), **use}
    answer = post("bill", request | {"options": sorted(options)}).json()

    assert answer["total"] == book.bill(plan, month, contract, usage, options=options).total >= 0
    assert sum(Decimal(line["amount"]) for line in answer["lines"]) == answer["total"]
    assert all(line["rule"] and line["label"] for line in answer["lines"])


@pytest.mark.parametrize("slug", sweep(SLUGS, quick=ONE_OF_EACH_KIND))
@settings(max_examples=2)
@given(data=st.data())
def test_the_page_and_the_api_show_the_engines_year(client, post, book, slug, data):
    plan = book.plan(slug)
    first = plan.versions[0].first_month.plus(data.draw(st.integers(0, 12)))
    kwh = data.draw(st.lists(st.integers(0, 1500), min_size=12, max_size=12))
    contract = data.draw(contracts(plan))
    # Homes are asked for amperes or for nothing, whatever the plan counts.
    if plan.use is Use.LIGHTING and plan.unit in (Unit.KW, None):
        contract = Contract.of(Unit.AMPERES, 40) if plan.area.has_amperage else None

    request = {"area": plan.area, "use": plan.use, "contract": as_json(contract), "kwh": kwh}
    answer = post("compare", request | {"first_month": str(first), "current_plan": slug}).json()
    year = next(each for each in answer["ranked"] + answer["unranked"] if each["plan"] == slug)

    assert (sum(year["monthly"]), year["saving"]) == (year["annual"], 0)
    if not plan.by_time_of_day:
        months = [first.plus(offset) for offset in range(12)]
        agreed = plan.contract_for(contract)
        bills = [book.bill(plan, m, agreed, Usage(kwh[m.number - 1])) for m in months]
        assert year["monthly"] == [bill.total for bill in bills]
    if plan.use is not Use.NIGHT_STORAGE:  # the page has no such supply
        inputs = {f"m{number}": value for number, value in enumerate(kwh, start=1)}
        inputs |= {"mode": "months", "start": str(first), **(as_json(contract) or {})}
        query = f"{query_for_plan(plan)}&{urlencode(inputs)}"
        ranking = client.get(f"/?{query}", headers={"HX-Request": "true"}).text
        row = ranking.partition(f'id="plan-{slug}"')[2].partition("</summary>")[0]
        bills_page = client.get(f"/compare/year/{slug}/?{query}").text
        assert f">{yen(year['annual'])}<" in row
        assert all(f" {yen(total)}</a>" in bills_page for total in year["monthly"])
