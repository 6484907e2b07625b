"""An issued bill as the engine needs it. Rows that say the same share one case."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple, Self, TypeVar

from billing.engine.contract import Contract
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import Plan, Version
from billing.engine.price_book import PriceBook
from billing.engine.proration import Circumstances
from billing.engine.rates import NO_OVERRIDES, Overrides
from billing.engine.rounding import ZERO
from billing.engine.usage import Usage
from billing.parsing.schema import ContractSize
from simulator.bill_check.diagnosis import versions_in
from simulator.bill_check.request import BillIndexes, BillRequest, ReadingDays

_Item = TypeVar("_Item")


class Part(Enum):
    """The parts of a bill that a table may print beside its total."""

    BASIC = auto()
    ENERGY = auto()
    ADJUSTMENT = auto()
    LEVY = auto()


class Basis(NamedTuple):
    """All that decides a bill's prices. A cause changes this, and never the size or the use."""

    plan: Plan
    month: Month
    options: frozenset[str]
    given: Overrides = NO_OVERRIDES


class Facts(NamedTuple):
    basis: Basis
    contract: Contract | None
    kwh: int
    bands: tuple[tuple[str, int], ...]
    circumstances: Circumstances

    def bill(self, book: PriceBook, basis: Basis | None = None) -> Bill:
        plan, month, options, given = basis or self.basis
        usage = Usage(self.kwh, dict(self.bands) or None)
        return book.bill(
            plan,
            month,
            self.contract,
            usage,
            options=options,
            given=given,
            circumstances=self.circumstances,
        )

    def request(self, basis: Basis | None = None) -> BillRequest:
        """Return the bill as the checker of one bill takes it. It is valid already."""
        plan, month, options, given = basis or self.basis
        happened, days = self.circumstances, self.circumstances.period
        figures = {name: getattr(given, name) for name in BillIndexes.model_fields}
        return BillRequest.model_construct(
            plan=plan.slug,
            month=month,
            contract=ContractSize.of(self.contract),
            kwh=None if self.bands else Decimal(self.kwh),
            kwh_by_band={band: Decimal(kwh) for band, kwh in self.bands} or None,
            options=sorted(options),
            indexes=BillIndexes.model_construct(**figures),
            period=ReadingDays.model_construct(start=days.start, end=days.end) if days else None,
            supply_start=happened.supply_start,
            supply_end=happened.supply_end,
            levy_relief_percent=Decimal(happened.levy_relief_percent),
        )

    def versions(self, bill: Bill) -> tuple[Version, ...]:
        """A period across a revision has two."""
        is_dated = self.circumstances.period is not None
        first, last = versions_in(self.basis.plan, bill, is_dated=is_dated)
        return (first,) if first is last else (first, last)


class Priced(NamedTuple):
    """A total, with the fractions of a yen that its two roundings dropped."""

    total: int
    off_charges: Decimal
    off_levy: Decimal

    @classmethod
    def of(cls, bill: Bill) -> Self:
        off_charges = off_levy = ZERO
        for line in bill.lines[-3:]:
            if line.code == "rounding":
                off_charges = -line.amount
            elif line.code == "levy" and line.quantity and line.unit_price:
                off_levy = line.quantity * line.unit_price - line.amount
        return cls(bill.total, off_charges, off_levy)

    @property
    def unrounded(self) -> Decimal:
        return self.total + self.off_charges + self.off_levy


@dataclass(eq=False, slots=True)
class Case:
    facts: Facts
    issued: int
    ours: Priced
    versions: tuple[Version, ...]
    shape: tuple[object, ...]  # Bills of one shape reach the same tiers and have the same lines.
    agreeing: frozenset[Part]  # These printed parts are as ours, and `differing` are not.
    differing: frozenset[Part]
    count: int = 0

    @property
    def difference(self) -> int:
        return self.issued - self.ours.total

    @property
    def plan_month(self) -> tuple[Plan, Month]:
        return self.facts.basis[:2]

    def rules_out(self, part: Part | None) -> bool:
        """Whether the printed lines put the difference in another part."""
        return bool(self.differing) and part in self.agreeing


def shape_of(bill: Bill) -> tuple[object, ...]:
    varying = ("energy", "minimum", "discount")
    return tuple(
        [
            line.quantity if line.unit == "%" else line.unit_price
            for line in bill.lines
            if line.code in varying
        ]
    )


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """Return a sample from all over the sequence, which is the same each time."""
    if len(items) <= most:
        return list(items)
    # The offset keeps the sample out of step with a file that repeats its months or sizes.
    step = len(items) // most
    return [items[index * len(items) // most + index * index // 3 % step] for index in range(most)]
