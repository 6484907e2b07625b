"""What a draft would change: its prices and some bills, beside those of the live version."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from billing import models
from billing.catalogue import price_book, publishing, store
from billing.catalogue.assembly import plan_of
from billing.catalogue.price_list import Value, price_list
from billing.catalogue.records import RetailerRecord, VersionRecord
from billing.catalogue.version_rows import record_of
from billing.engine.bands import Banded
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month, default_period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.holidays import national_holidays
from billing.sheets import Prices

LARGE_PRICE_PERCENT = 30
LARGE_BILL_PERCENT = 15
PLAUSIBLE_YEN_PER_KWH = (5, 100)  # outside it, a decimal point has probably slipped
FAR_MONTHS = 12

_SAMPLE_KWH = (100, 260, 400, 700)
_SAMPLE_SIZES = {Unit.AMPERES: (30, 30, 40, 60), Unit.KVA: (6, 6, 8, 12), Unit.KW: (3, 5, 8, 12)}


class Comparison(NamedTuple):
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


@dataclass(frozen=True)
class Review:
    live: models.PriceVersion | None
    problems: list[Text]  # these stop it from being published
    warnings: list[Text] = field(default_factory=list)  # these ask for a second look
    prices: list[Comparison] = field(default_factory=list)
    bills: list[Comparison] = field(default_factory=list)
    by_time_of_day: bool = False


def review(draft: models.PriceVersion, this_month: Month) -> Review:
    live = draft.corrects or publishing.version_in_force(draft.plan, draft.first_month)
    problems = publishing.problems(draft)
    try:
        new = record_of(draft)
    except InputError:
        return Review(live, problems)
    old = record_of(live) if live else None
    book = price_book()
    before = price_list(old, book.options) if old else {}
    after = price_list(new, book.options)
    prices = [Comparison(label, before.get(label), after.get(label)) for label in after | before]
    bills = list(_sample_bills(book, draft.plan, old, new))
    warnings = [*_price_warnings(new, prices, bills), *_date_warnings(draft, new, this_month)]
    warnings += _formula_warnings(draft.plan)
    if old and not any(line.differs for line in prices):
        warnings.append(Text("No price differs from the live version."))
    return Review(live, problems, warnings, prices, bills, bool(new.bands or (old and old.bands)))


def _sample_bills(
    book: PriceBook, plan: models.Plan, old: VersionRecord | None, new: VersionRecord
) -> Iterator[Comparison]:
    """Both versions price the same months, so that only the prices differ."""
    month = new.first_month
    [retailer] = store.read_rows(RetailerRecord, models.Retailer.objects.filter(plan=plan))

    def priced_by(record: VersionRecord) -> Plan:
        versions = [record.model_copy(update={"first_month": month})]
        return plan_of(store.plan_record(plan), retailer, versions, book.formulas, book.options)

    live, draft = priced_by(old) if old else None, priced_by(new)
    samples = [(month, index) for index in range(len(_SAMPLE_KWH))]
    if _has_seasons(new) or (old and _has_seasons(old)):
        samples += [(month.plus(ahead), 2) for ahead in (3, 6, 9)]  # or a price would go untried
    for bill_month, index in samples:
        kwh, unit = _SAMPLE_KWH[index], draft.unit
        contract = _offered(new, unit, _SAMPLE_SIZES[unit][index]) if unit else None
        use = f"{contract}, {kwh} kWh" if contract else f"{kwh} kWh"
        yield Comparison(
            Text("%(month)s, %(use)s", month=bill_month, use=use),
            _total(book, live, bill_month, contract, kwh) if live else None,
            _total(book, draft, bill_month, contract, kwh),
        )


def _has_seasons(prices: Prices) -> bool:
    return bool(prices.seasons) or any(band.months for band in prices.bands or [])


def _offered(prices: Prices, unit: Unit, size: int) -> Contract:
    """The nearest size that these prices have."""
    if amperes := prices.basic_by_amperes or prices.daily_basic_by_amperes:
        return Contract.of(unit, min(amperes, key=lambda each: abs(each - size)))
    largest = prices.basic_steps[-1].up_to if prices.basic_steps else None
    return Contract.of(unit, min(size, largest or size))


def _total(book: PriceBook, plan: Plan, month: Month, contract: Contract | None, kwh: int) -> Value:
    energy = plan.versions[0].tariff.energy
    usage = _spread_evenly(kwh, energy, month) if isinstance(energy, Banded) else Usage.total(kwh)
    try:
        return book.bill(plan, month, contract, usage).total
    except InputError as error:
        return error.text


def _spread_evenly(kwh: int, energy: Banded, month: Month) -> Usage:
    days = (energy.kind_of(day, national_holidays) for day in default_period(month))
    slots = Counter(band for kind in days for band in energy.schedule[kind])
    return Usage.banded({band: Decimal(kwh) * slots[band] / slots.total() for band in energy.rates})


def _price_warnings(
    new: Prices, prices: list[Comparison], bills: list[Comparison]
) -> Iterator[Text]:
    for line in prices:
        if line.moves_over(LARGE_PRICE_PERCENT):
            yield Text(
                "%(label)s goes from %(old)s to %(new)s, a change of over %(percent)s%%.",
                label=line.label,
                old=line.live,
                new=line.draft,
                percent=LARGE_PRICE_PERCENT,
            )
    if any(bill.moves_over(LARGE_BILL_PERCENT) for bill in bills):
        yield Text("A sample bill changes by over %(percent)s%%.", percent=LARGE_BILL_PERCENT)
    low, high = PLAUSIBLE_YEN_PER_KWH
    for price in sorted(_energy_prices(new)):
        if not low <= price <= high:
            yield Text("%(price)s yen per kWh is an unusual price.", price=price)


def _energy_prices(prices: Prices) -> set[Decimal]:
    bands = prices.bands or []
    tiers = [*(prices.tiers or []), *(tier for band in bands for tier in band.tiers or [])]
    seasons = dict(prices.seasons or {}).values()
    flat = (band.price for band in bands if band.price is not None)
    return {*(tier.price for tier in tiers), *seasons, *flat}


def _date_warnings(draft: models.PriceVersion, new: VersionRecord, now: Month) -> Iterator[Text]:
    month = new.first_month
    if draft.corrects:
        if draft.corrects.first_month != draft.first_month:
            yield Text("The correction moves the first bill month to %(month)s.", month=month)
        return
    published = draft.plan.versions.filter(state=store.PUBLISHED)
    if month < now and published.exists():
        yield Text("It starts in the past, so bills from %(month)s on will change.", month=month)
    if month.since(now) > FAR_MONTHS:
        yield Text("It starts more than a year from now, in %(month)s.", month=month)
    if later := published.filter(first_month__gt=draft.first_month).first():
        yield Text("Other published prices take over from %(month)s.", month=later.first_month)


def _formula_warnings(plan: models.Plan) -> Iterator[Text]:
    """A plan's first prices have no live bills beside them to show up a wrong formula."""
    alike = models.Plan.objects.filter(
        area=plan.area,
        fuel_formula=plan.fuel_formula,
        island_formula=plan.island_formula,
        versions__state=models.PriceVersion.State.PUBLISHED,
    )
    if not alike.exists():
        yield Text(
            "No published plan in this area has this choice of fuel and remote-island formulas. "
            "Check them on the plan."
        )
