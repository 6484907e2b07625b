"""What a retailer gives or asks beside its prices. None of it is part of a bill."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.lines import Bill, sum_of
from billing.engine.rounding import floor_to_yen
from billing.engine.text import Text

_BASIC_AND_ENERGY = frozenset({"basic", "power-factor", "minimum-block", "flat-block", "energy"})


class OffersWorth(NamedTuple):
    """Yen over some bills. A point counts as one yen."""

    points: int
    cash_back: int
    first_months: int

    @property
    def total(self) -> int:
        return self.points + self.cash_back + self.first_months


@dataclass(frozen=True, slots=True)
class Offers:
    """None means that nothing is known, which is not the same as 0."""

    points_percent: Decimal | None = None  # The lowest rate, on basic and energy charges.
    cash_back: int | None = None
    first_months: int | None = None  # So many bills get the discount below.
    first_months_yen: int | None = None
    first_months_percent: Decimal | None = None
    term_months: int | None = None
    leaving_fee: int | None = None

    def __post_init__(self) -> None:
        amounts = bool(self.first_months_yen) + bool(self.first_months_percent)
        if amounts != bool(self.first_months):
            problem = Text(
                "A first months' discount needs its number of months, and either yen or a percent."
            )
            raise InputError("first_months", problem)

    @property
    def gives_anything(self) -> bool:
        return bool(self.points_percent or self.cash_back or self.first_months)

    def after_signing_up(self) -> "Offers":
        """Return what is left for someone who has the plan already."""
        return Offers(
            self.points_percent, term_months=self.term_months, leaving_fee=self.leaving_fee
        )

    def worth(self, bills: Sequence[Bill], *, is_new_customer: bool = True) -> OffersWorth:
        if not is_new_customer:
            return self.after_signing_up().worth(bills)
        points = sum(_share(bill, self.points_percent) for bill in bills)
        discounts = (
            (bill, self.first_months_yen or _share(bill, self.first_months_percent))
            for bill in bills[: self.first_months or 0]
        )
        # A discount never reaches the levy, as on a bill.
        off = sum(min(yen, max(bill.total - bill.levy, 0)) for bill, yen in discounts)
        return OffersWorth(points, self.cash_back or 0, off)


NO_OFFERS = Offers()


def _share(bill: Bill, percent: Decimal | None) -> int:
    if not percent:
        return 0
    charged = sum_of([line for line in bill.lines if line.code in _BASIC_AND_ENERGY])
    return floor_to_yen(charged * percent / 100)
