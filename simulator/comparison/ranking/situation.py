"""What a ranking starts from: the customer, their twelve months, and the plans open to them."""

from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.load import Load
from billing.engine.periods import Month
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.totals import BillMonths
from simulator.usage.year import YearOfLoads, YearOfUse


def next_month() -> Month:
    return Month.of(timezone.localdate()).plus(1)


def latest_month_numbered(number: int) -> Month:
    """Return the latest bill month, up to this one, that has this number in its year."""
    this_month = next_month().plus(-1)
    return this_month.plus(-((this_month.number - number) % 12))


@dataclass(frozen=True)
class Situation:
    """A customer as the ranking needs them. `scenario.resolve` makes one from what they said."""

    area: Area
    contract: Contract | None
    year: YearOfUse
    first_month: Month
    use: Use = Use.LIGHTING
    current_plan: Plan | None = None
    options: Set[str] = frozenset()
    no_leaving_fee: bool = False  # Only plans that are known to have none are ranked.
    doubts: tuple[Text, ...] = ()  # These say what was assumed about the current plan.
    current_is_unmatched: bool = False  # It did not give the total of the customer's own bill.

    def __post_init__(self) -> None:
        if self.use is not Use.LIGHTING:
            if self.contract is None or self.contract.unit is not Unit.KW:
                raise InputError("contract", Text("A power contract needs its size in kW."))
        elif self.contract is None and self.area.has_amperage:
            problem = Text("In this area a contract has a size. Give it in amperes or kVA.")
            raise InputError("contract", problem)

    @cached_property
    def months(self) -> tuple[Month, ...]:
        return tuple(self.first_month.plus(offset) for offset in range(12))

    @cached_property
    def bill_months(self) -> BillMonths:
        return BillMonths(self.months, list(map(self.year.circumstances, self.months)))

    @cached_property
    def loads(self) -> Callable[[Tariff, Month], Load]:
        """Each month's load, which is the same for every plan and so is made only once."""
        if getattr(self.year.usage, "__func__", None) is not YearOfLoads.usage:
            return self.year.usage  # A program's own year measures its use itself.
        loads = {month: self.year.load(month) for month in self.months}
        return lambda tariff, month: loads[month]


def plans_for(book: PriceBook, area: Area, use: Use) -> list[Plan]:
    return [plan for plan in book.plans_in(area) if plan.use is use]


def standard_plan_for(
    book: PriceBook, area: Area, use: Use, contract: Contract | None
) -> Plan | None:
    """Return the regulated plan that such a contract is on, unless its holder chose another."""
    for plan in plans_for(book, area, use):
        with suppress(InputError):
            plan.check_contract(contract)
            if plan.regulated:
                return plan
    return None


def sheet_options(plan: Plan | None) -> frozenset[str]:
    """Return the options that the discounts of typed-in or agreed prices require."""
    if plan is None or not plan.grade_is_given:
        return frozenset()
    return frozenset(each.option for each in plan.versions[0].tariff.discounts)


def standing_discounts(book: PriceBook, plan: Plan | None) -> frozenset[str]:
    """Return a price sheet's own options. No customer can tick them, so they always apply."""
    return sheet_options(plan).difference(book.options)
