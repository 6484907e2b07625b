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
from billing.engine.charges.base import BillStep
from billing.engine.contract import Contract
from billing.engine.lines import Bill, sum_of
from billing.engine.load import Load
from billing.engine.periods import Month, Period, Ratio
from billing.engine.pricing import adjustment_lines
from billing.engine.proration import ORDINARY
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO
from billing.engine.segments import Segment, ordinary_period, segments_of
from billing.engine.tariff import Tariff
from billing.engine.usage import Usage


class _Month(NamedTuple):
    month: Month
    rates: MonthRates
    period: Period
    ratio: Ratio
    adjusted_at_no_kwh: Decimal
    adjusted_a_kwh: Decimal
    levy: Decimal


class OrdinaryMonths:
    """Whole months under one tariff, with all worked out that is the same for every customer."""

    def __init__(self, tariff: Tariff, rates_by_month: Iterable[MonthRates]) -> None:
        self._tariff = tariff
        self._months = [self._month(rates) for rates in rates_by_month]
        self._discounted = {discount.option for discount in tariff.discounts}
        self._block_kwh = tariff.block_kwh if tariff.minimum_block else 0

    def _month(self, rates: MonthRates) -> _Month:
        """Above a minimum block, the adjustments grow by the same amount with each kWh."""
        tariff, (period, ratio) = self._tariff, ordinary_period(rates.month)
        start, unit = ZERO, rates.net_unit
        if tariff.minimum_block:
            kwh = tariff.block_kwh
            (segment,) = segments_of(tariff, rates, None, Usage(kwh), frozenset(), ORDINARY)
            start = sum_of(adjustment_lines(segment, kwh, kwh)) - unit * kwh
        return _Month(rates.month, rates, period, ratio, start, unit, rates.levy)

    def totals(
        self, contract: Contract | None, usage: Callable[[Tariff, Month], Load], options: Set[str]
    ) -> list[int]:
        tariff, totals = self._tariff, []
        measure, yen_for = tariff.energy.measure, tariff.energy.yen_for
        block_kwh, minimum = tariff.block_kwh, tariff.minimum_monthly
        further, is_daily = tariff.further_charges, tariff.basic and tariff.basic.daily
        is_discounted, fixed = not self._discounted.isdisjoint(options), None
        for month, rates, period, ratio, adjusted, adjusted_a_kwh, levy in self._months:
            load = usage(tariff, month)
            used = measure(load)
            kwh = used.kwh
            if kwh > self._block_kwh and not is_discounted:
                if fixed is None or is_daily or further:
                    segment = Segment(
                        tariff, rates, options, False, load, period, ratio, contract, used
                    )
                    fixed = ZERO
                    for charge in (*tariff.charges_at[BillStep.FIXED], *further):
                        fixed += sum_of(charge.lines_in(segment))
                charges = yen_for(used, period, ratio, block_kwh) + fixed
                charges += adjusted + adjusted_a_kwh * kwh
                if minimum is None or charges >= minimum:
                    totals.append(floor(charges) + floor(levy * kwh))  # SE §4(6)
                    continue
            totals.append(calculate_bill(tariff, rates, contract, load, options=options).total)
        return totals


class RunOfBills:
    """Bills in a row, whose totals are known, and whose lines are made when they are asked for."""

    def __init__(
        self, months: Sequence[Month], totals: list[int], itemise: Callable[[], Sequence[Bill]]
    ) -> None:
        self.months, self.totals, self._itemise = months, totals, itemise

    @classmethod
    def of(cls, bills: Sequence[Bill]) -> "RunOfBills":
        return cls([bill.month for bill in bills], [bill.total for bill in bills], lambda: bills)

    @cached_property
    def bills(self) -> tuple[Bill, ...]:
        bills = tuple(self._itemise())
        if (itemised := [bill.total for bill in bills]) != self.totals:
            raise ArithmeticError(f"The bills come to {itemised}, not to {self.totals}")
        return bills
