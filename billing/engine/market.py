"""JEPX's day-ahead prices for one area, before tax."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import SLOTS_A_DAY, Month
from billing.engine.rounding import round_to_sen
from billing.engine.text import Text

UNITS_A_YEN = 1000  # Prices are whole numbers of these, so that a year of them is quick to add.
WITH_TAX = Decimal("1.1")
NO_MARKET = Text("These prices follow the market. Give an area that has one: any but Okinawa.")
_ASSUMED = Text("Market prices for %(month)s are not known. Those of %(known)s are assumed.")


@dataclass(frozen=True, eq=False)  # Hashing by identity is quick.
class MarketMonth:
    month: Month
    # Every half hour of the month, or the 48 of its mean day.
    prices: Sequence[int] = field(repr=False)

    @property
    def is_mean(self) -> bool:
        return len(self.prices) == SLOTS_A_DAY


@dataclass(frozen=True, eq=False)
class Market:
    months: Mapping[Month, MarketMonth]
    shift: int = 0  # To replay the past, each month takes the prices of so many months before.

    def knows(self, month: Month) -> bool:
        return self._shifted(month) in self.months

    def prices_for(self, month: Month) -> MarketMonth:
        """Return that month's prices, or else the latest of the same calendar month."""
        wanted = self._shifted(month)
        if known := self.months.get(wanted):
            return known
        if latest := self._latest_by_number.get(wanted.number):
            return latest
        raise InputError("month", Text("There are no market prices for %(month)s.", month=month))

    @cached_property
    def _latest_by_number(self) -> dict[int, MarketMonth]:
        return {month.number: self.months[month] for month in sorted(self.months)}

    def shifts_to_stored(self, months: Set[Month]) -> list[int]:
        """Return each shift, of whole years, that finds all of these months stored."""
        first = min(months)
        shifts = (first.since(each) for each in self.months if each.number == first.number)
        return [by for by in shifts if all(month.plus(-by) in self.months for month in months)]

    def _shifted(self, month: Month) -> Month:
        return month.plus(-self.shift) if self.shift else month

    def notes_on(self, months: Sequence[Month]) -> list[Text]:
        return [
            Text(_ASSUMED.template, month=month, known=self.prices_for(month).month)
            for month in months
            if not self.knows(month)
        ]


def mean_of(prices: Sequence[int]) -> Decimal:
    """Return the mean in yen, to the sen."""
    return round_to_sen(Decimal(sum(prices)) / (UNITS_A_YEN * len(prices)))


def assumes_market_prices(bill: Bill) -> bool:
    return any(note.template == _ASSUMED.template for note in bill.notes)
