"""Prices bills again under supposed causes, with the one engine and a bounded effort."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import ZERO
from billing.engine.text import Text
from simulator.bill_check.diagnosis import shared_hypotheses
from simulator.issued_bills.cases import Basis, Case, Part, Priced
from simulator.issued_bills.fitting import Fit, Gap, Slope
from simulator.issued_bills.rates import Lever, Rate, levers_of

_NUDGE = 1000  # It is in sen, and large enough that a line's truncation does not show in a slope.
_PARTS = {"levy": Part.LEVY, "cap": Part.ADJUSTMENT}
# Effort is counted in bills. These other steps take about as long as so many.
_A_BASIS, _A_MONTHS_GUESSES = 8, 60


@dataclass(frozen=True)
class Shift:
    """One rate is off by so many sen."""

    rate: Rate
    sen: int
    fit: Fit = field(default=Fit(), compare=False)

    @property
    def part(self) -> Part | None:
        return self.rate.part


@dataclass(frozen=True)
class Guess:
    """One of the bill checker's causes, in the words that bills of any month share."""

    text: Text
    part: Part | None = field(default=None, compare=False)


Cause = Shift | Guess
Causes = tuple[Cause, ...]


class Guessed(NamedTuple):
    basis: Basis
    text: Text  # These are the checker's words for this plan and month.


class Trials:
    """The effort is a count and not a time, so a file gets the same findings on any machine."""

    def __init__(self, book: PriceBook, effort: int) -> None:
        self.book, self.effort = book, effort
        self._levers: dict[Basis, dict[Rate, Lever]] = {}
        self._guesses: dict[Basis, dict[Guess, Guessed]] = {}
        self._changed: dict[tuple[Basis, Causes], Basis] = {}

    def rivals(self, plan: Plan) -> list[Plan]:
        """A billing system can mistake a plan only for another of the same retailer."""
        plans = self.book.plans_in(plan.area) if plan.area else []
        return [each for each in plans if each.retailer == plan.retailer and each.slug != plan.slug]

    def levers(self, basis: Basis) -> dict[Rate, Lever]:
        if basis not in self._levers:
            self.effort -= _A_BASIS
            try:
                self._levers[basis] = levers_of(self.book, basis)
            except InputError:
                self._levers[basis] = {}
        return self._levers[basis]

    def guesses(self, case: Case, basis: Basis) -> dict[Guess, Guessed]:
        if basis not in self._guesses:
            self.effort -= _A_MONTHS_GUESSES
            found = self._guesses[basis] = {}
            try:
                bill, request = case.facts.bill(self.book, basis), case.facts.request(basis)
                rivals = self.rivals(basis.plan)
                for each in shared_hypotheses(self.book, request, basis.plan, bill, rivals):
                    asked = each.request
                    plan, options = each.plan or basis.plan, frozenset(asked.options)
                    changed = Basis(plan, asked.month, options, asked.overrides())
                    guess = Guess(each.general or each.text, _PARTS.get(each.kind))
                    found.setdefault(guess, Guessed(changed, each.text))
            except InputError:
                pass  # Earlier causes have made a bill that cannot be.
        return self._guesses[basis]

    def basis(self, case: Case, causes: Causes) -> Basis:
        """A cause that has no place in this plan and month changes nothing."""
        if not causes:
            return case.facts.basis
        key = case.facts.basis, causes
        if (basis := self._changed.get(key)) is None:
            # The checker's causes go first, because a moved unit would hide a missed subsidy.
            *earlier, last = sorted(causes, key=lambda cause: isinstance(cause, Shift))
            basis = self.basis(case, tuple(earlier))
            if isinstance(last, Guess):
                if guessed := self.guesses(case, basis).get(last):
                    basis = guessed.basis
            elif lever := self.levers(basis).get(last.rate):
                self.effort -= _A_BASIS
                basis = lever.moved(basis, Decimal(last.sen) / 100)
            self._changed[key] = basis
        return basis

    def price(self, case: Case, causes: Causes) -> Priced | None:
        basis = self.basis(case, causes)
        if basis == case.facts.basis:
            return case.ours
        self.effort -= 1
        try:
            return Priced.of(case.facts.bill(self.book, basis))
        except InputError:
            return None  # This cannot have happened under this plan.

    def fits(self, case: Case, causes: Causes) -> bool:
        if case.differing:
            causes = tuple(cause for cause in causes if not case.rules_out(cause.part))
        priced = self.price(case, causes)
        return priced is not None and priced.total == case.issued

    def gaps(self, cases: Sequence[Case], given: Causes) -> dict[Case, Gap]:
        priced = ((case, self.price(case, given)) for case in cases)
        return {case: Gap(case.issued - p.total, *p[1:]) for case, p in priced if p}

    def slope(self, case: Case, gap: Gap, given: Causes, rate: Rate) -> Slope:
        nudged = (
            None if case.rules_out(rate.part) else self.price(case, (*given, Shift(rate, _NUDGE)))
        )
        before = case.issued - gap.yen + gap.off_charges + gap.off_levy
        yen = (nudged.unrounded - before) * 100 / _NUDGE if nudged else ZERO
        return Slope(yen, rate.part is Part.LEVY)
