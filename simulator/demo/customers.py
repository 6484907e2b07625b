"""Customers who cannot be real: no phone number begins with 000, and no prefecture is 架空県."""

from decimal import Decimal
from typing import NamedTuple

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.plans import Use
from billing.models import Plan
from simulator.comparison.ranking import next_month
from simulator.contacts.details import AREA_BY_CODE
from simulator.models import AgreedPrices, Customer, SupplyPoint
from simulator.usage.shapes import Profile, spread_over_year

NUMBER_PREFIX = "DEMO-"
AGREED = ""  # In place of a plan, this stands for agreed prices.


class Point(NamedTuple):
    plan: str
    size: int | None  # The size is in the plan's unit.
    mean_kwh: int
    months: int = 12


class Sample(NamedTuple):
    name: str
    kana: str
    points: tuple[Point, ...]
    kind: Customer.Kind = Customer.Kind.HOME
    do_not_call: bool = False


_BUSINESS = Customer.Kind.BUSINESS
SAMPLES = (
    Sample("見本 太郎", "ミホン タロウ", (Point("tepco-juryo-b", 40, 380),)),
    Sample("見本 花子", "ミホン ハナコ", (Point("tepco-juryo-b", 20, 130, months=3),)),
    Sample("架空 一郎", "カクウ イチロウ", (Point("kepco-juryo-a", None, 320),)),
    Sample("仮名 髙子", "カメイ タカコ", (Point("kyuden-juryo-b", 30, 260),)),
    Sample("例示 北斗", "レイジ ホクト", (Point("hepco-juryo-b", 50, 450),)),
    Sample("試験 次郎", "シケン ジロウ", (Point("chubu-juryo-b", 30, 240),), do_not_call=True),
    Sample(
        "見本 農子",
        "ミホン ノウコ",
        (Point("energia-juryo-a", None, 350), Point("energia-teiatsu", 3, 180)),
    ),
    Sample(
        "株式会社 架空ベーカリー",
        "カクウベーカリー",
        (Point("energia-juryo-b", 10, 720), Point("energia-teiatsu", 8, 950)),
        _BUSINESS,
    ),
    Sample("サンプル珈琲店", "サンプルコーヒーテン", (Point(AGREED, 8, 640),), _BUSINESS),
    Sample("未定 三郎", "ミテイ サブロウ", ()),
)


def create_customers() -> list[Customer]:
    """Create any missing customers, numbered from DEMO-001, and return the new ones."""
    created = []
    for place, sample in enumerate(SAMPLES, 1):
        customer, is_new = Customer.objects.get_or_create(
            number=f"{NUMBER_PREFIX}{place:03}",
            defaults={
                "name": sample.name,
                "kana": sample.kana,
                "kind": sample.kind,
                "phone": f"000-0000-{100 + place:04}",
                "do_not_call": sample.do_not_call,
                "email": f"demo{place}@example.com",
                "postal_code": "000-0000",
                "address": f"架空県見本市例町{place}丁目1-1",
            },
        )
        if is_new:
            created.append(customer)
            for order, point in enumerate(sample.points):
                _create_point(customer, point, serial=place * 10 + order)
    return created


def _create_point(customer: Customer, sample: Point, serial: int) -> None:
    point = SupplyPoint(customer=customer, reading_day=serial % 27 + 1)
    if sample.plan == AGREED:
        point.agreed_prices, point.area, unit = _agreed_prices(), Area.TOKYO.value, "kva"
    elif plan := Plan.objects.filter(slug=sample.plan).first():
        point.plan, point.area, point.use, unit = plan, plan.area, plan.use, plan.contract
    else:
        return  # Staff have removed the plan.
    point.contract = Contract(Unit(unit), Decimal(sample.size)) if sample.size else None
    code = next(code for code, area in AREA_BY_CODE.items() if area == point.area)
    number = f"{code}{'9' * 16}{serial:04}"
    point.number = "" if SupplyPoint.objects.filter(number=number).exists() else number
    profile = Profile.LIGHTING if point.use == Use.LIGHTING else Profile.POWER
    year = spread_over_year(sample.mean_kwh, None, Area(point.area), profile)
    months = (next_month().plus(-back) for back in range(sample.months, 0, -1))
    point.usage = {str(month): int(year[month.number - 1]) for month in months}
    point.save()


def _agreed_prices() -> AgreedPrices:
    standard = price_book().standard_plan(Area.TOKYO)
    sheet = {
        "basic_steps": [{"per_unit": "300"}],
        "tiers": [{"up_to": 300, "price": "34.5"}, {"price": "38"}],
        "adjustments": [formula.slug for formula in standard.formulas] if standard else [],
    }
    return AgreedPrices.objects.get_or_create(
        name="店舗向け特約（見本）", defaults={"retailer": "架空でんき", "sheet": sheet}
    )[0]
