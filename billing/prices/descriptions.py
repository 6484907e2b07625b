"""A plan in a few plain words, worked from its prices so that it cannot fall out of date."""

from collections.abc import Iterator

from billing.engine.charges.bands import Banded, band_name
from billing.engine.charges.energy import Seasonal, Tiered
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.wording import Yen


def describe(plan: Plan, first_month: Month) -> list[Text]:
    """Describe the twelve bills from that month, by their last prices."""
    months = [first_month.plus(offset) for offset in range(12)]
    tariff = plan.nearest_version(months[-1]).tariff
    phrases = [Text("The area's standard plan")] if plan.regulated else []
    if tariff.has_no_fixed_charge:
        phrases.append(Text("No basic charge"))
    phrases += _energy(tariff)
    if any(map(plan.formulas_in, months)) and not all(map(plan.has_cap_in, months)):
        phrases.append(Text("No cap if fuel gets dearer"))
    return phrases


def _energy(tariff: Tariff) -> Iterator[Text]:
    energy = tariff.energy
    if any(charge.by_time_of_day for charge in tariff.market_charges):
        yield Text("The price changes every half hour")
    elif isinstance(energy, Banded):
        price, name = min((rates.tiers[0].price, name) for name, rates in energy.rates.items())
        yield Text(
            "Priced by time of day, from %(price)s a kWh (%(band)s)",
            price=Yen(price),
            band=band_name(name),
        )
    elif isinstance(energy, Seasonal):
        yield Text(
            "%(summer)s a kWh in summer, otherwise %(other)s",
            summer=Yen(energy.summer),
            other=Yen(energy.other),
        )
    elif isinstance(energy, Tiered):
        prices = [tier.price for tier in energy.tiers]
        if len(set(prices)) == 1:
            yield Text("%(price)s a kWh, however much you use", price=Yen(prices[0]))
        else:
            yield Text(
                "%(low)s to %(high)s a kWh, in tiers",
                low=Yen(min(prices)),
                high=Yen(max(prices)),
            )
