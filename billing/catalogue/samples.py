"""Sample bills under a draft, and under whatever it can be set beside."""

from decimal import Decimal
from typing import NamedTuple

from billing import models
from billing.catalogue import store
from billing.catalogue.assembly import plan_of
from billing.catalogue.records import RetailerRecord, VersionRecord
from billing.engine.charges.base import Per
from billing.engine.charges.per_kw import PerKw
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.load import UNITS_A_KWH, HalfHours
from billing.engine.periods import SLOTS_A_DAY, Month, default_period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.holidays import national_holidays
from billing.prices.price_list import price_in_words

_SAMPLE_KWH = (100, 260, 400, 700)
_SAMPLE_SIZES = {Unit.AMPERES: (30, 30, 40, 60), Unit.KVA: (6, 6, 8, 12), Unit.KW: (3, 5, 8, 12)}

Value = Decimal | int | str | Text


class LiveAndDraft(NamedTuple):
    """One figure under both versions. A bill that cannot be made is the reason why."""

    label: Text
    live: Value | None
    draft: Value | None
    per: Per | None = None  # It is set where the figure is a price.

    @property
    def differs(self) -> bool:
        return self.live != self.draft

    @property
    def in_words(self) -> list[Value | None]:
        """Both figures, each with its unit if it is a price."""
        return [
            price_in_words(each, self.per) if self.per and isinstance(each, Decimal) else each
            for each in (self.live, self.draft)
        ]

    @property
    def change(self) -> Decimal | int | None:
        if isinstance(self.live, Decimal | int) and isinstance(self.draft, Decimal | int):
            return self.draft - self.live
        return None

    def moves_over(self, percent: int) -> bool:
        if self.change is None or not isinstance(self.live, Decimal | int):
            return False
        return abs(Decimal(self.change)) * 100 > abs(Decimal(self.live)) * percent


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
    """Return the plan with these prices from `month` on, to set two versions side by side."""
    [retailer] = store.read_rows(RetailerRecord, models.Retailer.objects.filter(plan=plan))
    versions = [record.model_copy(update={"first_month": month})]
    return plan_of(store.plan_record(plan), retailer, versions, book.formulas, book.options)


def samples_for(plan: Plan, old: VersionRecord | None, new: VersionRecord) -> list[Sample]:
    """Return enough samples that no price goes untried."""
    month = new.first_month
    tariffs = [prices.tariff() for prices in (new, old) if prices]
    unit = plan.unit or (Unit.AMPERES if any(map(needs_size, tariffs)) else None)
    samples = [
        Sample(month, _offered(tariffs[0], unit, _SAMPLE_SIZES[unit][index]) if unit else None, kwh)
        for index, kwh in enumerate(_SAMPLE_KWH)
    ]
    if any(tariff.energy.varies_by_month or tariff.market_charges for tariff in tariffs):
        samples += [samples[2]._replace(month=month.plus(ahead)) for ahead in (3, 6, 9)]
    if options := frozenset(each.option for tariff in tariffs for each in tariff.discounts):
        samples.append(samples[1]._replace(options=options))
    return samples


def needs_size(tariff: Tariff) -> bool:
    """Whether a further charge asks for the contract's size, even on a plan that agrees none."""
    return any(isinstance(charge, PerKw) for charge in tariff.further_charges)


def _offered(tariff: Tariff, unit: Unit, size: int) -> Contract:
    return Contract.of(unit, tariff.basic.nearest_size(size) if tariff.basic else size)


def total_of(book: PriceBook, plan: Plan, sample: Sample) -> int | Text:
    """Return the bill's total, or the reason why the bill cannot be made."""
    bill = bill_of(book, plan, sample)
    return bill.total if isinstance(bill, Bill) else bill


def bill_of(book: PriceBook, plan: Plan, sample: Sample) -> Bill | Text:
    """Return the bill, or the reason why it cannot be made."""
    month, contract, kwh, options = sample
    try:
        return book.bill(plan, month, contract, _spread_evenly(kwh, month), options=options)
    except InputError as error:
        return error.text


def _spread_evenly(kwh: int, month: Month) -> HalfHours:
    period = default_period(month)
    slots = period.days * SLOTS_A_DAY
    units = -(-kwh * UNITS_A_KWH // slots)  # Rounding up keeps a band of exactly half a kWh whole.
    return HalfHours(period.start, [units] * slots, national_holidays)
