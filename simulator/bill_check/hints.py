"""What to look at when no cause gives a paper bill's total exactly."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from billing.engine.lines import Bill
from billing.engine.market import assumes_market_prices
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_to_sen
from billing.engine.text import Text
from billing.wording import Yen
from simulator.bill_check.request import BillRequest

ROUNDING_YEN = 2  # Rounding each line, as some retailers do, moves a total by up to this much.
FEE_STEP_YEN, LARGEST_FEE_YEN = 110, 550


def hints_on(book: PriceBook, request: BillRequest, bill: Bill, total: int) -> Iterator[Text]:
    """Yield arithmetic that may help. It is no evidence, as it fits almost any difference."""
    difference, plan = total - bill.total, request.plan_in(book)
    if abs(difference) <= ROUNDING_YEN:
        yield Text("So small a difference is usually rounding. Some retailers round each line.")
        return
    if request.circumstances().period is None:
        yield from _revisions(plan, request.month)
    if 0 < difference <= LARGEST_FEE_YEN and difference % FEE_STEP_YEN == 0:
        yield Text(
            "%(yen)s is a usual fee for a paper bill or a payment slip. Look for such a line.",
            yen=Yen(difference),
        )
    if assumes_market_prices(bill):
        yield Text("We do not have this bill's market prices, so our total is not expected to fit.")
    if bill.kwh:
        yield from _units(book, request, plan, Yen(round_to_sen(Decimal(difference) / bill.kwh)))
    yield Text(
        "Compare our lines with your bill's, and look for what we don't price: gas, points, "
        "fees, late interest or an earlier month's balance."
    )


def _revisions(plan: Plan, month: Month) -> Iterator[Text]:
    """A bill's days begin in the month before it, and end in its own."""
    for day in plan.revision_days:
        if Month.of(day) <= month <= Month.of(day - timedelta(1)).plus(1):
            yield Text(
                "The prices were revised on %(day)s. Enter the two reading days, so that the "
                "days before it and from it are priced apart.",
                day=day,
            )


def _units(book: PriceBook, request: BillRequest, plan: Plan, gap: Yen) -> Iterator[Text]:
    month = max(request.month, plan.versions[0].first_month)
    rates = book.rates(plan, month, request.overrides())
    if rates.adjustments:
        yield Text(
            "We used an adjustment unit of %(unit)s per kWh, subsidy included. The difference "
            "comes to %(gap)s per kWh. Compare the unit on your bill.",
            unit=Yen(rates.net_unit),
            gap=gap,
        )
    for charge in plan.version_for(month).tariff.further_charges:
        if charge.follows_market or charge.takes_published_unit:
            yield Text(
                "“%(charge)s” changes every month, and the difference comes to %(gap)s per kWh. "
                "Compare that line with your bill's.",
                charge=charge.label,
                gap=gap,
            )
