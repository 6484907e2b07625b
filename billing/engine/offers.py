"""What a retailer gives or asks beside its prices. None of it is part of a bill."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.lines import Sums
from billing.engine.rounding import floor_to_yen
from billing.engine.text import Text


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

    def worth_on(self, bills: Sequence[Sums], *, is_new_customer: bool = True) -> OffersWorth:
        if not is_new_customer:
            return self.after_signing_up().worth_on(bills)
        points = sum(_share(charged, self.points_percent) for _total, _levy, charged in bills)
        off = 0
        for total, levy, charged in bills[: self.first_months or 0]:
            discount = self.first_months_yen or _share(charged, self.first_months_percent)
            off += min(discount, max(total - levy, 0))  # It never reaches the levy, as on a bill.
        return OffersWorth(points, self.cash_back or 0, off)


NO_OFFERS = Offers()


def _share(charged: Decimal, percent: Decimal | None) -> int:
    return floor_to_yen(charged * percent / 100) if percent else 0
