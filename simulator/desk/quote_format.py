"""A quote as JSON, which every later release must open: add keys, and never change one's meaning.

`wording` is the document in each language. `contracts` has the figures behind it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.utils import translation

from billing.engine.lines import Bill
from billing.engine.text import Text
from billing.wording import say
from simulator.comparison.ranking import PlanYear
from simulator.desk.document import Occasion, document
from simulator.desk.items import items_for
from simulator.desk.offers import Offer
from simulator.desk.quoted_prices import exact, formula_json, indexes_json, version_json
from simulator.forms.month_grid import MONTH_FIELDS, MonthGrid
from simulator.forms.usage_inputs import Mode
from simulator.usage.year import as_shaped

FORMAT = 1


def freeze(offers: Sequence[Offer], occasion: Occasion) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "wording": _in_each_language(lambda: document(offers, occasion)),
        "missing_items": [i.number for i in items_for(occasion.company, offers) if i.missing],
        "contracts": [_contract(offer) for offer in offers],
    }


def in_language(versions: Mapping[str, Any], language: str) -> Any:
    return versions.get(language, versions["ja"])


def _labels(text: Text) -> dict[str, str]:
    return _in_each_language(lambda: say(text))


def _in_each_language(words: Callable[[], object]) -> dict[str, Any]:
    versions = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            versions[language] = words()
    return versions


def _contract(offer: Offer) -> dict[str, Any]:
    situation, indexes = offer.situation, offer.inputs.book.indexes
    size = situation.contract
    # A meter file's key and an appliance's name would outlive the customer's erasure.
    typed = [p for p in offer.inputs.pairs if p[0] != "upload" and not p[0].endswith("-name")]
    return {
        "label": _labels(offer.label),
        "inputs": urlencode(typed),
        "public_inputs": _public_inputs(offer),
        "area": situation.area.value,
        "use": situation.use.value,
        "contract": size and {"unit": size.unit.value, "size": str(size.size)},
        "options": sorted(situation.options),
        "sheet": offer.inputs.data.get("sheet", ""),
        "first_month": str(situation.first_month),
        "monthly_kwh": [exact(kwh) for kwh in situation.year.monthly_kwh],
        "night_percent": as_shaped(situation.year).night_percent,
        "indexes": {str(month): indexes_json(indexes, month) for month in situation.months},
        "offered": _year(offer, offer.year),
        "current": _year(offer, offer.rival) if offer.rival else None,
    }


def _public_inputs(offer: Offer) -> str:
    """The same year as twelve figures, which need no meter file and no appliance list."""
    year, site = offer.situation.year, offer.inputs.site
    pairs = [pair for pair in site.query() if pair[0] not in ("start", "night")]
    if site.offer.by_time_of_day:
        pairs.append(("night", str(as_shaped(year).night_percent)))
    months = zip(MONTH_FIELDS, MonthGrid.estimated(year.monthly_kwh).values, strict=True)
    return urlencode([*pairs, ("mode", Mode.MONTHS.value), *months])


def _year(offer: Offer, year: PlanYear) -> dict[str, Any]:
    plan = year.plan
    return {
        "plan": plan.slug,
        "title": _labels(plan.title),
        "capped": plan.has_cap,
        "formulas": [formula_json(formula) for formula in plan.formulas],
        "formulas_assumed": plan.adjustments_assumed,
        "versions": [version_json(version) for version in year.versions],
        "annual": year.total,
        "bills": [_bill(offer, year, bill) for bill in year.bills],
    }


def _bill(offer: Offer, year: PlanYear, bill: Bill) -> dict[str, Any]:
    use = offer.situation.year
    period = use.circumstances(bill.month).period
    usage = use.usage(year.plan.version_for(bill.month).tariff, bill.month)
    return {
        "month": str(bill.month),
        "metered_period": period and {"start": str(period.start), "end": str(period.end)},
        "usage": {"kwh": usage.kwh, "by_band": usage.by_band and dict(usage.by_band)},
        "total": bill.total,
        "lines": [
            {
                "code": line.code,
                "quantity": exact(line.quantity),
                "unit": line.unit,
                "unit_price": exact(line.unit_price),
                "amount": str(line.amount),
                "label": _labels(line.label),
            }
            for line in bill.lines
        ],
    }
