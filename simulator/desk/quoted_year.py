"""The use behind a quote, in a form that can be billed again from the quote alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from billing.engine.charges.bands import Banded
from billing.engine.load import Load
from billing.engine.periods import Month, Period
from billing.engine.price_book import PriceBook
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.usage import Usage
from billing.parsing import typed
from simulator.comparison.ranking import Situation
from simulator.comparison.scenario import Scenario, resolve
from simulator.comparison.stated_usage import TwelveMonths
from simulator.desk.quoted_prices import divides_alike
from simulator.usage.year import ShapedYear, as_shaped

Frozen = Mapping[str, Any]


@dataclass
class _QuotedLoad(Load):
    """The kWh as they were billed, or an estimate if today's prices divide them in another way."""

    billed: Usage
    estimate: Load
    energy: dict[str, Any] | None  # This is the energy charge that they were billed under.
    day_shape: Sequence[int] | None

    def in_total(self) -> Usage:
        return self.estimate.in_total() if self.billed.by_band else self.billed

    def in_bands(self, bands: Banded) -> Usage:
        fits = self.billed.by_band and self.billed.by_band.keys() <= bands.rates.keys()
        if fits and (self.energy is None or divides_alike(bands, self.energy)):
            return self.billed
        return self.estimate.in_bands(bands)

    def in_seasons(self) -> Usage:
        fits = set(self.billed.by_band or ()) <= {"summer", "other"}
        return self.billed if fits else self.estimate.in_seasons()

    def in_day_shape(self) -> Sequence[int]:
        return self.day_shape or self.estimate.in_day_shape()


@dataclass(frozen=True)
class QuotedYear(ShapedYear):
    """Keeps the kWh by band and the periods that were billed, so that only prices can differ."""

    bills: Mapping[int, Frozen] = field(default_factory=dict)  # The key is the month's number.
    versions: Sequence[Frozen] = ()

    def load(self, month: Month) -> Load:
        bill = self.bills[month.number]
        begun = [each for each in self.versions if each["first_month"] <= bill["month"]]
        energy = begun[-1]["tariff"]["energy"] if begun else None
        usage = Usage(bill["usage"]["kwh"], bill["usage"]["by_band"])
        return _QuotedLoad(usage, super().load(month), energy, bill.get("day_shape"))

    def circumstances(self, month: Month) -> Circumstances:
        bill = self.bills[month.number]
        if bill["month"] != str(month) or not (period := bill["metered_period"]):
            return ORDINARY
        return Circumstances(Period(*(date.fromisoformat(period[at]) for at in ("start", "end"))))


def bills_by_number(quoted: Frozen) -> dict[int, Frozen]:
    return {typed.read_month(bill["month"]).number: bill for bill in quoted["bills"]}


def quoted_situation(book: PriceBook, scenario: Scenario, quoted: Frozen) -> Situation:
    """Return the situation of one of a quote's plans, with that plan as `current_plan`."""
    plan = scenario.plan_named(book, quoted["plan"])
    if operation := quoted.get("operation"):  # With equipment, each plan bought its own kWh.
        bought = TwelveMonths(kwh=tuple(map(Decimal, operation["bought_kwh"])))
        scenario = scenario.but(usage=bought, night_percent=Decimal(operation["night_percent"]))
    situation = resolve(book, scenario.but(current_plan=None), plan).situation
    shaped, bills = as_shaped(situation.year), bills_by_number(quoted)
    year = QuotedYear(shaped.monthly_kwh, shaped.day_shapes, (), bills, quoted["versions"])
    return replace(situation, year=year)
