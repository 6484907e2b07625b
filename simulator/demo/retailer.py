"""架空でんき, a fictional retailer with its own site. Its prices are invented."""

import io
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from PIL import Image, ImageDraw

from billing.catalogue import files, store
from billing.catalogue.records import PlanRecord, RetailerRecord, VersionRecord
from billing.engine.areas import Area
from billing.engine.contract import STANDARD_AMPERES
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models import Plan, Retailer, Site
from billing.parsing.schema import validated
from simulator.brand.logos import read_logo
from simulator.demo.desk import COMPANY
from simulator.models import Company

NAME, NAME_EN = "架空でんき", "Kakuu Denki"
_COLOUR = "#0a6b5c"
_POLICY = (
    "これは見本です。架空でんきは実在しません。\n\n"
    "お預かりした個人情報は、電気のご契約のご案内とお申込みの受付にのみ使用します。"
    "開示や削除のご希望は、お電話でお申し出ください。"
)
_POLICY_EN = (
    "This is a sample. Kakuu Denki does not exist.\n\n"
    "We use your details only to tell you about our plans and to handle your application. "
    "To see them or have them erased, phone us."
)
# Each area has a basic charge for 10 A, or for a month where homes have no amperage, and a price
# a kWh. They are set so that a large household saves on the flat plan, and a small one does not.
_LEVELS = {
    Area.HOKKAIDO: ("570", "38.60"),
    Area.TOHOKU: ("410", "34.20"),
    Area.TOKYO: ("390", "32.90"),
    Area.CHUBU: ("445", "23.30"),
    Area.HOKURIKU: ("300", "32.40"),
    Area.KANSAI: ("450", "21.60"),
    Area.CHUGOKU: ("480", "36.40"),
    Area.SHIKOKU: ("600", "34.60"),
    Area.KYUSHU: ("440", "21.10"),
    Area.OKINAWA: ("350", "44.60"),
}
_WORDS = {
    "flat": (
        ("フラット", "たくさん使うご家庭向けの、わかりやすいプランです"),
        ("Flat", "A simple plan for homes that use a lot"),
    ),
    "night": (
        ("よるトク", "給湯や充電を夜に回せるご家庭に"),
        ("Night", "For homes that heat water or charge a car at night"),
    ),
    "power": (
        ("動力", "お店や工場の三相200Vに"),
        ("Power", "For three-phase supply in shops and workshops"),
    ),
    "market": (
        ("市場連動", "晴れた昼間に電気を使える方に。高騰するおそれがあります"),
        ("Market", "For those who can use power on sunny days. Prices can spike"),
    ),
}


def become_the_fictional_retailer() -> int:
    """Return how many plans were added. What staff have entered or changed is kept."""
    if real := Retailer.objects.filter(own=True, fictional=False).first():
        problem = Text(
            "This installation already sells as %(retailer)s. Try the demo in a new data folder.",
            retailer=real.name,
        )
        raise InputError("", problem)
    store.write(RetailerRecord(name=NAME, name_en=NAME_EN, own=True, fictional=True))
    _brand_the_site()
    return sum(_add_plan(plan, prices) for plan, prices in _plans())


def _brand_the_site() -> None:
    site = Site.current()
    site.mode = Site.Mode.RETAILER
    if not site.name:
        site.name, site.name_en, site.colour, site.logo = NAME, NAME_EN, _COLOUR, _logo()
    if not site.privacy_policy:
        site.privacy_policy, site.privacy_policy_en = _POLICY, _POLICY_EN
    site.save()
    company = Company.objects.first() or Company(**COMPANY)
    if company.name == COMPANY["name"] and company.is_intermediary:
        company.is_intermediary, company.registration_number = False, "A0000（見本）"
        company.agent = company.agent_contact = "なし"
        company.applying = "このサイトまたはお電話でお申し込みください。"
        company.save()


def _logo() -> bytes:
    picture, out = Image.new("RGBA", (400, 400)), io.BytesIO()
    pen = ImageDraw.Draw(picture)
    pen.rounded_rectangle((0, 0, 399, 399), 40, _COLOUR)
    pen.polygon([(235, 50), (105, 225), (188, 225), (165, 350), (295, 170), (212, 170)], "#ffd95e")
    picture.save(out, "PNG")
    return read_logo(out.getvalue())


def _plans() -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    formulas = {plan.area: plan.adjustments for plan in files.read().plans if plan.regulated}
    for area, level in _LEVELS.items():
        basic, price = map(Decimal, level)
        home = {"area": area, "use": "lighting", "contract": "none", "adjustments": formulas[area]}
        fixed: dict[str, Any] = {"basic": basic}
        if area.has_amperage:
            home["contract"] = "amperes"
            fixed = {"basic_by_amperes": {str(a): basic * a / 10 for a in STANDARD_AMPERES}}
        yield _named("flat", home), fixed | {"tiers": [{"price": price}]}
        bands = [
            {"name": "day", "price": price + 3, "hours": ["07-23"]},
            {"name": "night", "price": price - 6, "hours": ["23-07"]},
        ]
        yield _named("night", home), fixed | {"bands": bands}
        yield (
            _named("power", home | {"use": "power", "contract": "kw"}),
            {
                "basic_steps": [{"per_unit": "1100"}],
                "seasons": {"summer": price - Decimal("7.00"), "other": price - Decimal("8.50")},
            },
        )
        if area is not Area.OKINAWA:  # Okinawa is not on the market.
            spot = {"kind": "spot", "name": "電源料金", "name_en": "Market energy", "loss": "0.07"}
            yield (
                _named("market", home | {"adjustments": []}),
                fixed | {"tiers": [{"price": "12.50"}], "charges": [spot]},
            )


def _named(kind: str, plan: dict[str, Any]) -> dict[str, Any]:
    (name, description), (name_en, description_en) = _WORDS[kind]
    return plan | {
        "slug": f"kakuu-{kind}-{plan['area']}",
        "name": name,
        "name_en": name_en,
        "description": description,
        "description_en": description_en,
    }


def _add_plan(plan: dict[str, Any], prices: dict[str, Any]) -> bool:
    if Plan.objects.filter(slug=plan["slug"]).exists():
        return False
    terms = {"retailer": NAME, "capped": False, "term_months": 0, "leaving_fee": 0}
    store.write(validated(PlanRecord, plan | terms))
    version = {"plan": plan["slug"], "first_month": "2026-01", "grade": "official"}
    store.write(validated(VersionRecord, prices | version | {"source": "invented for the demo"}))
    return True
