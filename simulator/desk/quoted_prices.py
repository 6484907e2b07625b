"""The prices behind a quote, in the JSON that a quote stores.

Every key is written out here, so that reshaping the engine's classes cannot change the format.
Decimals are strings, which keeps them exact.
"""

from typing import Any

from billing.engine.adjustments import Formula
from billing.engine.charges.bands import Banded
from billing.engine.charges.basic import BasicByAmperes, BasicBySize, FixedBasic
from billing.engine.charges.energy import Seasonal, Tiered
from billing.engine.periods import Month
from billing.engine.plans import Version
from billing.engine.rates import Indexes
from billing.engine.tariff import Tariff

Json = dict[str, Any]


def exact(value: object) -> int | str | None:
    """Keep a whole number or None as it is, and write anything else as text."""
    return value if value is None or isinstance(value, int) else str(value)


def indexes_json(indexes: Indexes, month: Month) -> Json:
    fuel = indexes.fuel_for(month)
    crude, lng, coal = map(exact, fuel.prices)
    return {
        "fuel": {
            "month": str(fuel.month),
            "prices": {"crude": crude, "lng": lng, "coal": coal},
            "estimated": fuel.estimated,
        },
        "levy": str(indexes.levy_for(month).yen_per_kwh),
        "subsidy": exact(indexes.subsidies.get(month)),
    }


def formula_json(formula: Formula) -> Json:
    return {
        "slug": formula.slug,
        "kind": formula.kind.value,
        "alpha": str(formula.alpha),
        "beta": str(formula.beta),
        "gamma": str(formula.gamma),
        "base": formula.base,
        "base_unit": str(formula.base_unit),
        "cap": formula.cap,
        "block_base_unit": exact(formula.block_base_unit),
        "name": str(formula.name),
        "unconfirmed": list(formula.unconfirmed),
        "checked": formula.checked,
    }


def version_json(version: Version) -> Json:
    return {
        "first_month": str(version.first_month),
        "tariff": _tariff(version.tariff),
        "grade": version.grade.value,
        "last_month": exact(version.last_month),
        "unconfirmed": list(version.unconfirmed),
        "checked_on": exact(version.checked_on),
        "id": version.id,
    }


def _tariff(tariff: Tariff) -> Json:
    block = tariff.minimum_block
    return {
        "energy": _charge(tariff.energy),
        "basic": tariff.basic and _charge(tariff.basic),
        "half_basic_when_unused": tariff.half_basic_when_unused,
        "minimum_block": block and {"kwh": block.kwh, "yen": str(block.yen)},
        "minimum_monthly": exact(tariff.minimum_monthly),
        "discounts": [
            {"option": d.option, "kind": d.kind.value, "rate": str(d.rate), "name": exact(d.name)}
            for d in tariff.discounts
        ],
        "outage_discount": tariff.outage_discount,
        "power_factor_rule": exact(tariff.power_factor_rule),
        "when_suspended": exact(tariff.when_suspended),
    }


def _charge(charge: object) -> Json:
    """Write one of the kinds that have a key of their own in a quote's tariff."""
    match charge:
        case FixedBasic():
            return {"yen": str(charge.yen), "daily": charge.daily}
        case BasicByAmperes():
            prices = {str(amperes): str(yen) for amperes, yen in charge.prices.items()}
            return {"prices": prices, "daily": charge.daily}
        case BasicBySize():
            steps = [{"up_to": step.up_to, "yen": str(step.yen)} for step in charge.steps]
            return {"steps": steps, "per_unit": exact(charge.per_unit), "daily": charge.daily}
        case Tiered():
            tiers = [{"up_to": tier.up_to, "price": str(tier.price)} for tier in charge.tiers]
            return {"tiers": tiers, "label": str(charge.label)}
        case Seasonal():
            return {"summer": str(charge.summer), "other": str(charge.other)}
        case Banded():
            bands = [
                {
                    "name": band.name,
                    "rates": _charge(band.rates),
                    "hours": list(band.hours),
                    "days": band.days.value,
                    "months": sorted(band.months),
                }
                for band in charge.bands
            ]
            return {"bands": bands, "extra_holidays": sorted(map(list, charge.extra_holidays))}
    raise TypeError(f"A quote cannot store a {type(charge).__name__}")
