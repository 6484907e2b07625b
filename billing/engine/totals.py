"""What a run of bills comes to, without the time that making their lines would take.

A ranking needs thousands of totals, and shows the lines of a few. Each amount here is a charge's
own. A month in which any other rule bears is left to `calculate_bill`.
"""

from collections.abc import Callable, Iterable, Sequence, Set
from decimal import Decimal
from functools import cached_property
from math import floor
from typing import NamedTuple

from billing.engine.bill import calculate_bill
from billing.engine.charges.bands import Banded
from billing.engine.charges.base import BillStep, Charge
from billing.engine.charges.energy import Seasonal, Tiered
from billing.engine.contract import Contract
from billing.engine.lines import Bill, Sums, sum_of
from billing.engine.load import Load
from billing.engine.market import assumes_market_prices
from billing.engine.periods import Month, Period, Ratio, default_period
from billing.engine.pricing import adjustment_lines
from billing.engine.proration import ORDINARY, Circumstances, days_of_a_month
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO
from billing.engine.segments import Segment, segments_of
from billing.engine.tariff import Tariff
from billing.engine.usage import Usage


class BillMonths:
    """Months in a row, each with what happened in it. All of a comparison's plans share one."""

    def __init__(
        self, months: Sequence[Month], circumstances: Sequence[Circumstances] = ()
    ) -> None:
        self.months = tuple(months)
        self.circumstances = list(circumstances) or [ORDINARY] * len(months)
        periods = [each.period for each in self.circumstances]
        self.has_reading_days = any(periods)
        self.are_whole = all(map(_is_a_whole_month, self.circumstances))
        self.key = self.months, str(periods) if self.has_reading_days else ""


def _is_a_whole_month(happened: Circumstances) -> bool:
    if (period := happened.period) is None:
        return happened is ORDINARY
    return happened == Circumstances(period) and days_of_a_month(period) == period.days


class _Month(NamedTuple):
    month: Month
    rates: MonthRates
    happened: Circumstances
    period: Period
    ratio: Ratio
    adjusted_at_no_kwh: Decimal
    adjusted_a_kwh: Decimal
    levy_a_kwh: Decimal


class OrdinaryMonths:
    """Whole months under one tariff, with all worked out that is the same for every customer."""

    def __init__(self, tariff: Tariff, months: Iterable[tuple[MonthRates, Circumstances]]) -> None:
        self._tariff = tariff
        self._months = [self._month(*each) for each in months]
        self._discounted = {discount.option for discount in tariff.discounts}
        # Another program's subclass may change the lines, and not `yen_for`.
        self._is_known_kind = type(tariff.energy) in (Tiered, Banded, Seasonal)

    def _month(self, rates: MonthRates, happened: Circumstances) -> _Month:
        """Above a minimum block, the adjustments grow by the same amount with each kWh."""
        tariff, period = self._tariff, happened.period or default_period(rates.month)
        ratio = Ratio(period.days, period.days)
        start, unit = ZERO, rates.net_unit
        if tariff.minimum_block:
            kwh = tariff.block_kwh
            (segment,) = segments_of(tariff, rates, None, Usage(kwh), frozenset(), happened)
            start = sum_of(adjustment_lines(segment, kwh, kwh)) - unit * kwh
        return _Month(rates.month, rates, happened, period, ratio, start, unit, rates.levy)

    def sums(
        self, contract: Contract | None, usage: Callable[[Tariff, Month], Load], options: Set[str]
    ) -> list[Sums]:
        tariff, sums = self._tariff, []
        measure, yen_for = tariff.energy.measure, tariff.energy.yen_for
        block_kwh, minimum = tariff.block_kwh, tariff.minimum_monthly
        further, is_daily = tariff.further_charges, tariff.basic and tariff.basic.daily
        is_plain, fixed = self._is_known_kind and self._discounted.isdisjoint(options), None
        for each in self._months:
            month, rates, happened, period, ratio, adjusted, adjusted_a_kwh, levy_a_kwh = each
            load = usage(tariff, month)
            used = measure(load)
            kwh = used.kwh
            if kwh > block_kwh and is_plain:
                if fixed is None or is_daily or further:
                    segment = Segment(
                        tariff, rates, options, False, load, period, ratio, contract, used
                    )
                    if fixed is None or is_daily:
                        fixed = _yen_of(tariff.charges_at[BillStep.FIXED], segment)
                    adjusted += _yen_of(further, segment)
                basic_and_energy = fixed + yen_for(used, period, ratio, block_kwh)
                charges = basic_and_energy + adjusted + adjusted_a_kwh * kwh
                if minimum is None or charges >= minimum:
                    levy = floor(levy_a_kwh * kwh)  # It is rounded on its own (SE §4(6)).
                    sums.append((floor(charges) + levy, levy, basic_and_energy))
                    continue
            bill = calculate_bill(
                tariff, rates, contract, load, options=options, circumstances=happened
            )
            sums.append(bill.sums)
        return sums


def _yen_of(charges: Iterable[Charge], segment: Segment) -> Decimal:
    yen = ZERO
    for charge in charges:
        for line in charge.lines_in(segment):
            yen += line.amount
    return yen


class RunOfBills:
    """Bills in a row, whose sums are known, and whose lines are made when they are asked for."""

    def __init__(
        self, months: Sequence[Month], sums: list[Sums], itemise: Callable[[slice], Sequence[Bill]]
    ) -> None:
        self.months, self.sums, self._itemise = months, sums, itemise
        self.totals = [each[0] for each in sums]

    @classmethod
    def of(cls, bills: Sequence[Bill]) -> "RunOfBills":
        months, sums = [bill.month for bill in bills], [bill.sums for bill in bills]
        return cls(months, sums, bills.__getitem__)

    @cached_property
    def bills(self) -> tuple[Bill, ...]:
        bills = tuple(self._itemise(slice(None)))
        if (itemised := [bill.total for bill in bills]) != self.totals:
            raise ArithmeticError(f"The bills come to {itemised}, not to {self.totals}")
        return bills

    @cached_property
    def assumes_market_prices(self) -> bool:
        """The last bill is the likeliest to, and then the others need no lines."""
        (last,) = self._itemise(slice(-1, None))
        return assumes_market_prices(last) or any(map(assumes_market_prices, self.bills))
