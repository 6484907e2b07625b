"""The prices behind a quote, in the JSON that a quote stores.

Every key is written out here, so that reshaping the engine's classes cannot change the format.
Decimals are strings, which keeps them exact.
"""

from typing import Any

from billing.engine.adjustments import Formula
from billing.engine.charges.bands import Band, Banded
from billing.engine.charges.basic import BasicByAmperes, BasicBySize, FixedBasic
from billing.engine.charges.energy import Seasonal, Tiered
from billing.engine.offers import Offers
from billing.engine.periods import Month
from billing.engine.plans import Version
from billing.engine.rates import Indexes
from billing.engine.tariff import Tariff
from billing.prices.charge_kinds import charge_data

Json = dict[str, Any]


def _exact(value: object) -> int | str | None:
    """Keep a whole number, a truth value or None as it is, and write anything else as text."""
    return value if value is None or isinstance(value, int) else str(value)


def with_keys(value: object, keys: str) -> Json:
    """Write the attributes of these names. One that has been renamed is an error."""
    return {key: _exact(getattr(value, key)) for key in keys.split()}


def _if_set(**values: object) -> Json:
    """Leave out a later format's key where it says nothing, so that old prices read as before."""
    return {key: value for key, value in values.items() if value is not None}


def divides_alike(bands: Banded, quoted_energy: Json) -> bool:
    """Return whether a quote's energy charge put every half hour in the same band as these do."""

    def without_prices(energy: Json) -> Json:
        return energy | {"bands": [band | {"rates": None} for band in energy.get("bands", ())]}

    return without_prices(_charge(bands)) == without_prices(quoted_energy)


def indexes_json(indexes: Indexes, month: Month) -> Json:
    fuel = indexes.fuel_for(month)
    prices = with_keys(fuel.prices, "crude lng coal")
    return {
        "fuel": with_keys(fuel, "month estimated") | {"prices": prices},
        "levy": str(indexes.levy_for(month).yen_per_kwh),
        "subsidy": _exact(indexes.subsidies.get(month)),
    }


def formula_json(formula: Formula) -> Json:
    keys = "slug kind name checked alpha beta gamma base base_unit cap block_base_unit"
    changes = {str(month): formula_json(later) for month, later in formula.changes}
    own = with_keys(formula, keys) | {"unconfirmed": list(formula.unconfirmed)}
    return own | _if_set(changes=changes or None)


def offers_json(offers: Offers) -> Json:
    """A null means that it was not known."""
    first_months = "first_months first_months_yen first_months_percent"
    return with_keys(offers, f"points_percent cash_back {first_months} term_months leaving_fee")


def version_json(version: Version) -> Json:
    own = with_keys(version, "id first_month last_month grade checked_on")
    formulas = None if version.formulas is None else list(map(formula_json, version.formulas))
    own |= _if_set(formulas=formulas, **with_keys(version, "capped first_day"))
    return own | {"unconfirmed": list(version.unconfirmed), "tariff": _tariff(version.tariff)}


def _tariff(tariff: Tariff) -> Json:
    further = [charge_data(charge) for charge in tariff.further_charges]
    return {
        **with_keys(tariff, "half_basic_when_unused minimum_monthly outage_discount"),
        **with_keys(tariff, "power_factor_rule when_suspended"),
        "energy": _charge(tariff.energy),
        "basic": tariff.basic and _charge(tariff.basic),
        "minimum_block": tariff.minimum_block and with_keys(tariff.minimum_block, "kwh yen"),
        "discounts": [
            with_keys(each, "option kind rate name") | _if_set(**with_keys(each, "at_most"))
            for each in tariff.discounts
        ],
        **_if_set(charges=further or None),  # They are as in the catalogue's files.
        **_if_set(flat_block=tariff.flat_block and with_keys(tariff.flat_block, "kwh yen")),
    }


def _charge(charge: object) -> Json:
    """Write one of the kinds that have a key of their own in a quote's tariff."""
    match charge:
        case FixedBasic():
            return with_keys(charge, "yen daily")
        case BasicByAmperes():
            prices = {str(amperes): str(yen) for amperes, yen in charge.prices.items()}
            return {"prices": prices, "daily": charge.daily}
        case BasicBySize():
            steps = [with_keys(step, "up_to yen") for step in charge.steps]
            return with_keys(charge, "per_unit daily") | {"steps": steps}
        case Tiered():
            tiers = [with_keys(tier, "up_to price") for tier in charge.tiers]
            return {"tiers": tiers, "label": str(charge.label)}
        case Seasonal():
            return with_keys(charge, "summer other")
        case Band():
            when = {"hours": list(charge.hours), "months": sorted(charge.months)}
            return with_keys(charge, "name days") | when | {"rates": _charge(charge.rates)}
        case Banded():
            holidays = sorted(map(list, charge.extra_holidays))
            bands = {"bands": list(map(_charge, charge.bands)), "extra_holidays": holidays}
            return bands | _if_set(saturday_is_weekday=charge.saturday_is_weekday or None)
    raise TypeError(f"A quote cannot store a {type(charge).__name__}")
