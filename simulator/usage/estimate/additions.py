"""Appliances on top of known use: "what if I buy an EV?" """

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from billing.engine.charges.bands import Banded
from billing.engine.load import Load
from billing.engine.periods import Month, Period, default_period, summer_days
from billing.engine.proration import Circumstances
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.engine.usage import Usage
from simulator.usage.year import ShapedYear, YearOfLoads, YearOfUse, as_shaped


@dataclass(frozen=True)
class YearWithAdditions(YearOfLoads):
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

    def load(self, month: Month) -> Load:
        period = self.circumstances(month).period or default_period(month)
        return _LoadWithAdditions(self.base.load(month), self.added.load(month), period)

    def circumstances(self, month: Month) -> Circumstances:
        return self.base.circumstances(month)


@dataclass
class _LoadWithAdditions(Load):
    base: Load
    added: Load
    period: Period

    def in_total(self) -> Usage:
        return self.base.in_total().plus(self.added.in_total())

    def in_bands(self, bands: Banded) -> Usage:
        return self.base.in_bands(bands).plus(self.added.in_bands(bands))

    def in_seasons(self) -> Usage:
        summer = summer_days(self.period)
        added = self.added.in_total().split_by_season(summer, self.period.days - summer)
        return self.base.in_seasons().plus(added)

    def in_day_shape(self) -> Sequence[int]:
        base, added = self.base.in_day_shape(), self.added.in_day_shape()
        of_base = self.base.in_total().kwh * sum(added)
        of_added = self.added.in_total().kwh * sum(base)
        both = [b * of_base + a * of_added for b, a in zip(base, added, strict=True)]
        return both if any(both) else base
