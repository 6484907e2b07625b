"""Export prices and costs: what is shipped, how it is looked up, and what an upgrade does."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
from django.utils import translation

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.text import Name
from billing.models import ShippedRecord
from billing.wording import say
from config.installation import load_shipped_data
from simulator.comparison.equipment_prices import CostKind, equipment_prices
from simulator.comparison.equipment_records import _SHIPPED, load_shipped_equipment_prices
from simulator.models import EquipmentCost, ExportOffer, FitPeriod

pytestmark = pytest.mark.django_db

NEXT_YEAR = """
[[fit]]
region = "all"
first_day = 2027-04-01
last_day = 2028-03-31
steps = [{ first_year = 1, last_year = 10, yen = "12" }]
grade = "assumed"
source = "a test"
"""


def prices():
    return equipment_prices(price_book())


def steps(certified, area=Area.TOKYO):
    found = prices().fit_steps(area, date.fromisoformat(certified))
    return [(step.first_year, step.last_year, step.price.yen) for step in found]


@pytest.fixture
def upgrade(tmp_path):
    def load(changes, added=""):
        text = _SHIPPED.read_text(encoding="utf-8")
        for old, new in changes.items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "next.toml").write_text(text + added, encoding="utf-8")
        return load_shipped_equipment_prices(tmp_path / "next.toml")

    return load


@pytest.mark.parametrize("area", Area)
def test_each_years_fit_price_is_2_yen_more_where_output_control_was_required(area):
    yen = [42, 38, 37, 33, 31, 28, 26, 24, 21, 19, 17, 16, 16, 15]
    is_required = area not in (Area.TOKYO, Area.CHUBU, Area.KANSAI)
    for year, price in enumerate(yen, 2012):
        more = 2 if is_required and 2015 <= year <= 2019 else 0
        assert steps(f"{year}-08-01", area) == [(1, 10, price + more)]
    periods = prices().fit_periods(area)
    assert (periods[0][0], periods[-1][1]) == (date(2012, 7, 1), date(2027, 3, 31))
    assert all(one[1] + timedelta(1) == after[0] for one, after in pairwise(periods))


def test_a_period_holds_from_its_first_day_to_its_last():
    assert steps("2025-09-30") == [(1, 10, 15)]
    assert steps("2025-10-01") == steps("2027-03-31") == [(1, 4, 24), (5, 10, Decimal("8.3"))]
    assert steps("2012-06-30") == steps("2027-04-01") == []


def test_every_area_has_its_incumbent():
    yen = ["8", "9", "8.5", "7", "8", "8", "7.15", "7", "7", "7.7"]
    assert [prices().after_fit(area).price.yen for area in Area] == list(map(Decimal, yen))
    buyer = prices().after_fit(Area.TOKYO)
    assert buyer.name == Name("東京電力エナジーパートナー", "TEPCO Energy Partner")


def test_other_buyers_come_dearest_first_without_offers_that_have_ended():
    offers = prices().other_buyers(Area.TOKYO)
    assert [(each.name.ja, each.price.yen, say(each.condition or "")) for each in offers] == [
        ("東京ガス", Decimal("10.5"), "If you also buy its electricity"),
        ("東京ガス", Decimal("9.5"), ""),
    ]
    assert prices().other_buyers(Area.KYUSHU) == ()


def test_costs():
    assert [prices().cost(kind).yen for kind in CostKind] == [331_100, 3_000, 121_000]
    remark = prices().cost_remark(CostKind.BATTERY)
    assert "150,000〜200,000円" in remark.ja and "¥150,000 to ¥200,000" in remark.en


def test_a_figure_says_how_sure_and_how_old_it_is():
    figures = [
        prices().after_fit(Area.TOKYO).price,
        prices().after_fit(Area.KYUSHU).price,
        prices().cost(CostKind.BATTERY),
        prices().fit_steps(Area.TOKYO, date(2013, 4, 1))[0].price,
    ]
    assert [say(figure.basis) for figure in figures] == [
        "published, second-hand, as of Aug 2026",
        "published at the source, undated",
        "worked out from published figures, as of 2025",
        "published, second-hand",
    ]
    with translation.override("ja"):
        assert say(figures[0].basis) == "公表値の引用、2026年8月時点"
        assert say(figures[2].basis) == "公表値からの計算、2025年時点"
    assert figures[1].source == "customer.kyuden.co.jp/ja/electricity/fit/after.html"


def test_a_warm_book_needs_no_query(django_assert_num_queries):
    book = price_book()
    equipment_prices(book)
    with django_assert_num_queries(0):
        assert len(equipment_prices(book).fit_steps(Area.TOKYO, date(2026, 1, 1))) == 2


def test_what_staff_delete_is_missing_and_stays_so(upgrade):
    assert prices().cost(CostKind.BATTERY)
    EquipmentCost.objects.filter(kind=CostKind.BATTERY).delete()
    ExportOffer.objects.filter(area="tokyo", incumbent=True).delete()
    FitPeriod.objects.filter(first_day="2025-10-01").delete()
    assert upgrade({"yen = 121000": "yen = 130000"}) == 0
    assert prices().cost(CostKind.BATTERY) is prices().cost_remark(CostKind.BATTERY) is None
    assert (prices().after_fit(Area.TOKYO), steps("2026-01-01")) == (None, [])


def test_an_installation_that_lacks_them_gains_them_once():
    for model in (FitPeriod, ExportOffer, EquipmentCost):
        model.objects.all().delete()
        ShippedRecord.objects.filter(key__startswith=model.__name__).delete()
    load_shipped_data()
    assert steps("2013-04-01") == [(1, 10, 38)]
    assert prices().after_fit(Area.OKINAWA) and prices().cost(CostKind.SOLAR)
    assert load_shipped_equipment_prices() == 0


def test_an_upgrade_changes_only_what_staff_have_not(upgrade):
    EquipmentCost.objects.filter(kind=CostKind.SOLAR).update(yen=300_000)
    FitPeriod.objects.get(first_day="2013-04-01").steps.update(yen=39)
    changes = {
        "yen = 331100": "yen = 340000",
        "yen = 121000": "yen = 130000",
        'yen = "38"': 'yen = "40"',
        "last_year = 4,": "last_year = 5,",
        "first_year = 5,": "first_year = 6,",
    }
    assert upgrade(changes, NEXT_YEAR) == 3
    assert [prices().cost(kind).yen for kind in CostKind] == [300_000, 3_000, 130_000]
    assert (steps("2013-04-01"), steps("2027-04-01")) == ([(1, 10, 39)], [(1, 10, 12)])
    assert steps("2026-01-01") == [(1, 5, 24), (6, 10, Decimal("8.3"))]


def test_a_shipped_period_that_overlaps_staffs_own_is_left_out(upgrade, caplog):
    FitPeriod.objects.filter(first_day="2025-10-01").update(last_day="2027-09-30")
    assert upgrade({}, NEXT_YEAR) == 0
    assert "overlap" in caplog.text
    assert steps("2027-10-01") == []
