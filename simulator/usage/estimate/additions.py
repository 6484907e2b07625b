"""Appliances on top of known use: "what if I buy an EV?" """

from dataclasses import dataclass
from decimal import Decimal

from billing.engine.charges.energy import Seasonal, summer_days
from billing.engine.periods import Month, default_period
from billing.engine.proration import Circumstances
from billing.engine.rounding import round_half_up
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage
from simulator.usage.year import ShapedYear, YearOfUse, as_shaped


@dataclass(frozen=True)
class YearWithAdditions:
    base: YearOfUse
    added: ShapedYear
    is_estimate = True

    @property
    def monthly_kwh(self) -> tuple[Decimal, ...]:
        months = zip(self.base.monthly_kwh, self.added.monthly_kwh, strict=True)
        return tuple(base + added for base, added in months)

    @property
    def night_percent(self) -> int:
        years = (as_shaped(self.base), self.added)
        night = sum((kwh * y.night_percent for y in years for kwh in y.monthly_kwh), Decimal(0))
        return round_half_up(night / (sum(self.monthly_kwh, Decimal(0)) or 1))

    @property
    def notes(self) -> tuple[Text, ...]:
        kwh = sum(self.added.monthly_kwh)
        return (*self.base.notes, Text("Added appliances put %(kwh)s kWh a year on top.", kwh=kwh))

    def usage(self, tariff: Tariff, month: Month) -> Usage:
        base, added = self.base.usage(tariff, month), self.added.usage(tariff, month)
        if base.by_band is None:
            return Usage(base.kwh + added.kwh)
        extra = added.by_band or {}
        if isinstance(tariff.energy, Seasonal):
            period = self.circumstances(month).period or default_period(month)
            summer, other = added.split(summer_days(period), period.days - summer_days(period))
            extra = {"summer": summer.kwh, "other": other.kwh}
        names = {*base.by_band, *extra}
        return Usage.banded({n: base.by_band.get(n, 0) + extra.get(n, 0) for n in names})

    def circumstances(self, month: Month) -> Circumstances:
        return self.base.circumstances(month)
