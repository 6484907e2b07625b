"""Sample bills under a draft, and under whatever it can be set beside."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from billing import models
from billing.catalogue import store
from billing.catalogue.assembly import plan_of
from billing.catalogue.records import RetailerRecord, VersionRecord
from billing.engine.charges.bands import Banded
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month, default_period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.holidays import national_holidays
from billing.prices.price_list import Value
from billing.prices.sheets import Prices

_SAMPLE_KWH = (100, 260, 400, 700)
_SAMPLE_SIZES = {Unit.AMPERES: (30, 30, 40, 60), Unit.KVA: (6, 6, 8, 12), Unit.KW: (3, 5, 8, 12)}


class LiveAndDraft(NamedTuple):
    """One figure under both versions. A bill that cannot be made is the reason why."""

    label: Text
    live: Value | None
    draft: Value | None

    @property
    def differs(self) -> bool:
        return self.live != self.draft

    @property
    def change(self) -> Decimal | int | None:
        if isinstance(self.live, Decimal | int) and isinstance(self.draft, Decimal | int):
            return self.draft - self.live
        return None

    def moves_over(self, percent: int) -> bool:
        if self.change is None or not isinstance(self.live, Decimal | int):
            return False
        return abs(Decimal(self.change)) * 100 > self.live * percent


class Sample(NamedTuple):
    month: Month
    contract: Contract | None
    kwh: int
    options: frozenset[str] = frozenset()

    @property
    def label(self) -> Text:
        use = f"{self.contract}, {self.kwh} kWh" if self.contract else f"{self.kwh} kWh"
        label = Text("%(month)s, %(use)s", month=self.month, use=use)
        return Text("%(bill)s, with every discount", bill=label) if self.options else label


def priced_by(book: PriceBook, plan: models.Plan, record: VersionRecord, month: Month) -> Plan:
    """From `month`, so that two versions can price the same bills."""
    [retailer] = store.read_rows(RetailerRecord, models.Retailer.objects.filter(plan=plan))
    versions = [record.model_copy(update={"first_month": month})]
    return plan_of(store.plan_record(plan), retailer, versions, book.formulas, book.options)


def samples_for(plan: Plan, old: VersionRecord | None, new: VersionRecord) -> list[Sample]:
    """Enough of them that no price goes untried."""
    month, unit, versions = new.first_month, plan.unit, [new, *filter(None, [old])]
    samples = [
        Sample(month, _offered(new, unit, _SAMPLE_SIZES[unit][index]) if unit else None, kwh)
        for index, kwh in enumerate(_SAMPLE_KWH)
    ]
    if any(map(_has_seasons, versions)):
        samples += [samples[2]._replace(month=month.plus(ahead)) for ahead in (3, 6, 9)]
    if options := frozenset(each.option for prices in versions for each in prices.discounts):
        samples.append(samples[1]._replace(options=options))
    return samples


def _has_seasons(prices: Prices) -> bool:
    return bool(prices.seasons) or any(band.months for band in prices.bands or [])


def _offered(prices: Prices, unit: Unit, size: int) -> Contract:
    """The nearest size that these prices have."""
    if amperes := prices.basic_by_amperes or prices.daily_basic_by_amperes:
        return Contract.of(unit, min(amperes, key=lambda each: abs(each - size)))
    largest = prices.basic_steps[-1].up_to if prices.basic_steps else None
    return Contract.of(unit, min(size, largest or size))


def total_of(book: PriceBook, plan: Plan, sample: Sample) -> int | Text:
    """Or why the bill cannot be made."""
    month, contract, kwh, options = sample
    try:
        energy = plan.version_for(month).tariff.energy
        usage = _spread_evenly(kwh, energy, month) if isinstance(energy, Banded) else Usage(kwh)
        return book.bill(plan, month, contract, usage, options=options).total
    except InputError as error:
        return error.text


def _spread_evenly(kwh: int, energy: Banded, month: Month) -> Usage:
    days = (energy.kind_of(day, national_holidays) for day in default_period(month))
    slots = Counter(band for kind in days for band in energy.schedule[kind])
    return Usage.banded({band: Decimal(kwh) * slots[band] / slots.total() for band in energy.rates})
