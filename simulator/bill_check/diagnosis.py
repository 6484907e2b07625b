"""Why a paper bill differs from ours: each possible cause is priced to see whether it fits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, Self

from pydantic import model_validator

from billing.engine.charges.discounts import Discount, DiscountKind
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import Plan, Version
from billing.engine.price_book import PriceBook
from billing.engine.rounding import ZERO
from billing.engine.special.types import AMPERAGES
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.parsing.schema import ContractSize, WholeYen
from billing.wording import Yen
from simulator.bill_check.hints import ROUNDING_YEN, hints_on
from simulator.bill_check.request import BillIndexes, BillRequest, ReadingDays, bill_for

DIRECT_DEBIT = Discount("direct-debit", DiscountKind.YEN, Decimal(55))
USUAL_PERIODS = range(27, 36)
LONG_PERIODS = range(34, 46)
MOST_CAUSES = 3
_NO_SUBSIDY = Text("The bills leave out the government subsidy.")
_SUBSIDY_TWICE = Text("The bills take the government subsidy off twice.")


class PaperBill(BillRequest):
    total: WholeYen

    @model_validator(mode="after")
    def _dates_its_period(self) -> Self:
        if self.period is None and (self.supply_start or self.supply_end or self.change):
            problem = Text(
                "A move or a change is prorated by days, so enter the two reading days. "
                "On a first bill, the day of moving in stands for the previous one."
            )
            raise InputError("period", problem)
        return self


class Hypothesis(NamedTuple):
    kind: str  # Only the best hypothesis of each kind is reported.
    text: Text
    request: BillRequest
    plan: Plan | None = None
    one_of_many: bool = False  # So many like it are tried that a near miss means nothing.
    general: Text | None = None  # It stands for `text` where bills of several months share a cause.


class Cause(NamedTuple):
    kind: str
    text: Text
    bill: Bill
    off_by: int
    general: Text | None = None


@dataclass(frozen=True)
class Diagnosis:
    bill: Bill
    total: int  # This is the total on the paper bill.
    causes: tuple[Cause, ...] = ()  # Exact causes come first.
    hints: tuple[Text, ...] = ()  # These say what to look at if no cause is exact.

    @property
    def difference(self) -> int:
        return self.total - self.bill.total

    @property
    def gap(self) -> int:
        return abs(self.difference)

    @property
    def is_explained(self) -> bool:
        return any(cause.off_by == 0 for cause in self.causes)


def diagnose(book: PriceBook, request: BillRequest, total: int, rivals: list[Plan]) -> Diagnosis:
    """`rivals` are the plans that this one may have been mistaken for."""
    found = Diagnosis(bill_for(book, request), total)
    if not found.difference:
        return found
    suspect = _Suspect(book, request, request.plan_in(book), found.bill)
    best: dict[str, Cause] = {}
    for guess in suspect.hypotheses(rivals):
        try:
            bill = bill_for(book, guess.request, guess.plan)
        except InputError:
            continue  # This cannot have happened under this plan.
        off_by = abs(total - bill.total)
        near = off_by <= ROUNDING_YEN < abs(found.difference) and not guess.one_of_many
        if (near or not off_by) and (guess.kind not in best or off_by < best[guess.kind].off_by):
            best[guess.kind] = Cause(guess.kind, guess.text, bill, off_by, guess.general)
    causes = sorted(best.values(), key=lambda cause: cause.off_by)
    found = replace(found, causes=tuple(causes[:MOST_CAUSES]))
    if found.is_explained:
        return found
    return replace(found, hints=tuple(hints_on(book, request, found.bill, total)))


def shared_hypotheses(
    book: PriceBook, request: BillRequest, plan: Plan, bill: Bill, rivals: list[Plan]
) -> Iterator[Hypothesis]:
    """Yield the causes that a plan's bills of one month may share, whatever their size and use."""
    return _Suspect(book, request, plan, bill).shared_hypotheses(rivals)


def with_tariffs(plan: Plan, change: Callable[[Tariff], Tariff]) -> Plan:
    """Every version is changed, so that a period across a revision is still split."""
    versions = (replace(each, tariff=change(each.tariff)) for each in plan.versions)
    return replace(plan, versions=tuple(versions))


def versions_in(plan: Plan, bill: Bill, *, is_dated: bool) -> tuple[Version, Version]:
    """The versions of the bill's first and last days, which differ across a revision."""
    month, period = bill.month, bill.period
    if not is_dated:
        return plan.version_for(month), plan.version_for(month)
    return plan.version_on(period.start, month), plan.version_on(period.last_day, month)


@dataclass(frozen=True)
class _Suspect:
    book: PriceBook
    request: BillRequest
    plan: Plan
    bill: Bill

    def hypotheses(self, rivals: list[Plan]) -> Iterator[Hypothesis]:
        """Yield the possible causes, the likeliest first."""
        yield from self._discounts()
        yield from self._printed_unit() if self._given.unit is not None else self._adjustment()
        yield from self._further_charges()
        yield from self._levy()
        yield from self._sizes()
        yield from self._prices(rivals)
        yield from self._reading_periods()
        yield from self._days()

    def shared_hypotheses(self, rivals: list[Plan]) -> Iterator[Hypothesis]:
        yield from self._discounts()
        if self._given.unit is None:
            yield from self._adjustment()
        yield from self._further_charges()
        yield from self._levy()
        yield from self._prices(rivals)

    @property
    def _given(self) -> BillIndexes:
        return self.request.indexes or BillIndexes()

    def _with(self, **changes: Any) -> BillRequest:
        return self.request.model_copy(update=changes)

    def _with_figures(self, **figures: Any) -> BillRequest:
        return self._with(indexes=self._given.model_copy(update=figures))

    @property
    def _versions(self) -> tuple[Version, Version]:
        is_dated = self.request.circumstances().period is not None
        return versions_in(self.plan, self.bill, is_dated=is_dated)

    def _with_terms(self, **terms: Any) -> Plan:
        """A version's own formulas and cap win over the plan's, so they are set on each."""
        return replace(self.plan, versions=tuple(replace(v, **terms) for v in self.plan.versions))

    def _discounts(self) -> Iterator[Hypothesis]:
        chosen = self.request.options
        discounts = (each for version in self._versions for each in version.tariff.discounts)
        offered = {each.option: each.name or each.option for each in discounts}
        for option, name in offered.items():
            if option in chosen:
                text = Text("The bill lacks this discount: %(option)s.", option=name)
            else:
                text = Text("The bill has this discount: %(option)s.", option=name)
            yield Hypothesis("discount", text, self._with(options=list(set(chosen) ^ {option})))
        if DIRECT_DEBIT.option not in offered:
            debit = replace(DIRECT_DEBIT, name=self.book.options.get(DIRECT_DEBIT.option))
            yield Hypothesis(
                "discount",
                Text("The bill has a discount of ¥55, as is common for direct debit."),
                self._with(options=[*chosen, debit.option]),
                with_tariffs(self.plan, lambda t: replace(t, discounts=(*t.discounts, debit))),
            )

    def _adjustment(self) -> Iterator[Hypothesis]:
        month, indexes = self.request.month, self.book.indexes
        if subsidy := indexes.subsidies.get(month):
            text = Text("The total leaves out the subsidy of %(unit)s per kWh.", unit=Yen(subsidy))
            yield Hypothesis("subsidy", text, self._with_figures(subsidy=ZERO), general=_NO_SUBSIDY)
            text = Text("The subsidy of %(unit)s per kWh was taken off twice.", unit=Yen(subsidy))
            twice = self._with_figures(subsidy=2 * subsidy)
            yield Hypothesis("subsidy", text, twice, general=_SUBSIDY_TWICE)
        others = [month.plus(step) for step in (1, -1, 2, -2)]
        for other in others:
            text = Text(
                "The bill has the rates of %(month)s. Some retailers name a bill after the month "
                "of use, and we name it after the closing reading.",
                month=other,
            )
            general = Text("The bills have the rates of %(month)s.", month=_apart(other, month))
            yield Hypothesis("month", text, self._with(month=other), general=general)
        for row in indexes.fuel:
            if row.month in others:
                text = Text("The bill has the fuel adjustment of %(month)s.", month=row.month)
                formulas = tuple(replace(f, changes=()) for f in self.plan.formulas_in(row.month))
                then = self._with_terms(formulas=formulas, capped=self.plan.capped_in(row.month))
                general = Text(
                    "The bills have the fuel adjustment of %(month)s.",
                    month=_apart(row.month, month),
                )
                request = self._with_figures(**row.prices._asdict())
                yield Hypothesis("month", text, request, then, general=general)
        for capped in dict.fromkeys(not self.plan.is_capped(each) for each in self._versions):
            text = Text("The bill's fuel adjustment has no cap.")
            if capped:
                text = Text("The bill's fuel adjustment is held at the cap.")
            yield Hypothesis("cap", text, self.request, self._with_terms(capped=capped))

    def _printed_unit(self) -> Iterator[Hypothesis]:
        unit, block = self._given.unit or ZERO, self._given.block_adjustment
        text = Text("The adjustment unit is %(unit)s. Check its sign.", unit=Yen(-unit))
        flipped = self._with_figures(unit=-unit, block_adjustment=block and -block)
        yield Hypothesis("unit", text, flipped)
        if subsidy := self.book.indexes.subsidies.get(self.request.month):
            covered = self._versions[-1].tariff.minimum_block
            on_block = subsidy * covered.kwh if covered else ZERO
            texts = {
                -1: Text(
                    "The bill takes the subsidy of %(unit)s per kWh off on a line of its own. "
                    "Subtract it from the unit that you typed.",
                    unit=Yen(subsidy),
                ),
                1: Text("The total leaves out the subsidy of %(unit)s per kWh.", unit=Yen(subsidy)),
            }
            for sign, text in texts.items():
                moved = self._with_figures(
                    unit=unit + sign * subsidy,
                    block_adjustment=None if block is None else block + sign * on_block,
                )
                yield Hypothesis("subsidy", text, moved)
        text = Text(
            "The bill follows this month's own adjustment, not the unit that you typed. "
            "A bill often prints next month's unit too."
        )
        yield Hypothesis("unit", text, self._with_figures(unit=None, block_adjustment=None))

    def _further_charges(self) -> Iterator[Hypothesis]:
        def without(name: str, tariff: Tariff) -> Tariff:
            others = tuple(each for each in tariff.further_charges if each.name != name)
            return replace(tariff, further_charges=others)

        labels = {c.name: c.label for each in self._versions for c in each.tariff.further_charges}
        for name, label in labels.items():
            text = Text("The total leaves out this charge: %(charge)s.", charge=label)
            plan = with_tariffs(self.plan, partial(without, name))
            yield Hypothesis("charge", text, self.request, plan)

    def _levy(self) -> Iterator[Hypothesis]:
        month = self.request.month
        for year in self.book.indexes.levies:
            if year.first_month <= month.plus(12) and month.plus(-12) <= year.last_month:
                text = Text(
                    "The bill has the levy of %(unit)s per kWh, which applies from %(month)s.",
                    unit=Yen(year.yen_per_kwh),
                    month=year.first_month,
                )
                yield Hypothesis("levy", text, self._with_figures(levy=year.yen_per_kwh))
        text = Text("The total leaves out the renewable energy levy.")
        yield Hypothesis("levy", text, self._with_figures(levy=ZERO))

    def _sizes(self) -> Iterator[Hypothesis]:
        if contract := self.request.size():
            nearby = [contract.size + step for step in (1, -1, 2, -2) if contract.size + step > 0]
            for size in map(Decimal, AMPERAGES) if contract.unit is Unit.AMPERES else nearby:
                text = Text("The contract is %(size)s.", size=replace(contract, size=size))
                other = ContractSize.of(replace(contract, size=size))
                yield Hypothesis("size", text, self._with(contract=other))
        if self.request.kwh is not None:
            for kwh in (self.bill.kwh + 1, max(self.bill.kwh - 1, 0)):
                text = Text("The bill is for %(kwh)s kWh.", kwh=kwh)
                yield Hypothesis("kwh", text, self._with(kwh=Decimal(kwh)), one_of_many=True)

    def _prices(self, rivals: list[Plan]) -> Iterator[Hypothesis]:
        for version in self.plan.versions:
            text = Text(
                "The bill has the prices that began in %(month)s.", month=version.first_month
            )
            moved = replace(
                version, first_month=self.request.month, last_month=None, first_day=None
            )
            yield Hypothesis("prices", text, self.request, replace(self.plan, versions=(moved,)))
        for rival in rivals:
            text = Text("The plan is %(plan)s.", plan=rival.title)
            yield Hypothesis("plan", text, self.request, rival, one_of_many=True)

    def _reading_periods(self) -> Iterator[Hypothesis]:
        """Try longer reading periods, because a first or last bill prints its own days and not
        those that it is prorated by (SE App. 8(2))."""
        billed = self.bill.period
        if self.request.period is None or self.request.period.period() != billed:
            return
        for days in (days for days in USUAL_PERIODS if days > billed.days):
            text = Text(
                "The bill is prorated to %(days)s of %(of)s days, as after moving in or out.",
                days=billed.days,
                of=days,
            )
            whole = ReadingDays.model_construct(start=billed.end - timedelta(days), end=billed.end)
            moved = self._with(period=whole, supply_start=billed.start)
            yield Hypothesis("days", text, moved, one_of_many=True)

    def _days(self) -> Iterator[Hypothesis]:
        request, period = self.request, self.bill.period
        if request.supply_start or request.supply_end:
            text = Text("The bill charges a whole month, in spite of the move.")
            yield Hypothesis("days", text, self._with(supply_start=None, supply_end=None))
            return
        for days in range(min(period.days, LONG_PERIODS.stop) - 1, 0, -1):
            text = Text(
                "The bill is prorated to %(days)s of %(of)s days, as after moving in or out.",
                days=days,
                of=period.days,
            )
            moved_in = self._with(supply_start=period.end - timedelta(days))
            yield Hypothesis("days", text, moved_in, one_of_many=True)
        for days in () if request.period else LONG_PERIODS:
            text = Text("The bill is prorated for a long period of %(days)s days.", days=days)
            longer = ReadingDays.model_construct(
                start=period.start, end=period.start + timedelta(days)
            )
            yield Hypothesis("days", text, self._with(period=longer), one_of_many=True)


def _apart(other: Month, month: Month) -> Text:
    return {
        -2: Text("two months before"),
        -1: Text("the month before"),
        1: Text("the month after"),
        2: Text("two months after"),
    }[other.since(month)]
