"""Finds the one price, to the sen, that meets a goal. No bill falls when a price rises."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from billing.catalogue.trials import Price
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import SEN
from billing.engine.text import Text
from billing.engine.usage import Usage
from simulator.repricing.customer_book import Repriced
from simulator.repricing.effect.rivals import contract_elsewhere
from simulator.repricing.effect.study import Progress, RevenueGoal, Study, Tried
from simulator.usage.shapes import TYPICAL_DAY
from simulator.usage.year import ShapedLoad

_GUESSES = 8  # Revenue is nearly a straight line in a price, so halving is seldom needed.
_Gap = Callable[[int], Decimal]


class BillGoal(NamedTuple):
    price: str
    percent_under: Decimal
    other: Plan
    contract: Contract | None
    kwh: int


class SolvedBill(NamedTuple):
    price: Decimal
    own: int
    other: int


def price_for_bill(study: Study, tried: Tried, goal: BillGoal) -> SolvedBill:
    """Return the highest price at which the first month's bill is at least that far under."""
    month = study.own_months[0]

    def total(book: PriceBook, plan: Plan, contract: Contract | None) -> int:
        load = ShapedLoad(Usage(goal.kwh), month, TYPICAL_DAY)
        held = {plan.requires}  # Every customer of the plan gets any discount for it.
        try:
            return book.bill(plan, month, plan.contract_for(contract), load, options=held).total
        except InputError as error:
            problem = Text("%(where)s: %(problem)s", where=plan.title, problem=error.text)
            raise InputError(error.field, problem) from error

    @cache
    def own(sen: int) -> int:
        book = study.after({**tried, goal.price: sen * SEN})
        return total(book, study.plan_in(book), goal.contract)

    other = total(study.before, goal.other, contract_elsewhere(goal.other, goal.contract))
    most = other * (100 - goal.percent_under) / 100
    sen = _last_not_over(lambda sen: own(sen) - most, study.focus.prices[goal.price])
    return SolvedBill(sen * SEN, own(sen), other)


def price_for_revenue(
    study: Study, goal: RevenueGoal, customers: Sequence[int], progress: Progress
) -> Decimal:
    """Return the price that brings these customers' revenue nearest to the goal."""
    tried = study.question.tried

    @cache
    def gap(sen: int) -> Decimal:
        before = after = Decimal(0)
        passes = gap.cache_info().currsize

        def report(done: int, total: int) -> None:
            progress(passes * total + done, _GUESSES * total)

        book = study.after({**tried, goal.price: sen * SEN})
        for each in study.repriced(book, customers, report):
            if isinstance(each, Repriced):
                before, after = before + each.before.revenue, after + each.after.revenue
        if not before:
            raise InputError("", Text("No customer on it can be priced, so it has no revenue."))
        return after - before * (100 + goal.percent) / 100

    below = _last_not_over(gap, study.focus.prices[goal.price])
    return min(below, below + 1, key=lambda sen: abs(gap(sen))) * SEN


def _last_not_over(gap: _Gap, price: Price) -> int:
    """Return the highest price in sen whose gap is not above zero."""
    low, high = 0, price.highest * 100
    if gap(low) > 0 or gap(high) <= 0:
        raise InputError("", _why_out_of_reach(gap(low), gap(high)))
    earlier, latest, guesses = high, low, 0
    while high - low > 1:
        guess, guesses = (low + high) // 2, guesses + 1
        if guesses <= _GUESSES and gap(latest) != gap(earlier):
            slope = (gap(latest) - gap(earlier)) / (latest - earlier)
            guess = min(max(int(latest - gap(latest) / slope), low + 1), high - 1)
        low, high = (low, guess) if gap(guess) > 0 else (guess, high)
        earlier, latest = latest, guess
    return low


def _why_out_of_reach(at_zero: Decimal, at_highest: Decimal) -> Text:
    if at_zero == at_highest:
        return Text("That price plays no part in these bills. Choose another.")
    if at_zero > 0:
        return Text("Even at zero, that price is too high for this goal. Choose another.")
    return Text("No rise in that price alone reaches this goal. Choose another.")
