"""The effect page's sentences."""

from decimal import ROUND_HALF_UP, Context, Decimal

from django.utils.translation import get_language

from billing.catalogue.trials import Price
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.engine.working import plain
from billing.prices.price_list import price_in_words
from billing.wording import Yen
from simulator.repricing.effect.market import Span
from simulator.repricing.effect.solving import BillGoal, SolvedBill
from simulator.repricing.effect.study import RevenueGoal, Study
from simulator.repricing.effect.totals import Effect, Tally

_THREE_FIGURES = Context(prec=3, rounding=ROUND_HALF_UP)


def percent_of(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return (Decimal(part) * 100 / whole).quantize(Decimal("0.1")) + 0 if whole else None


def on_revenue(effect: Effect, scale: Decimal | None) -> Text:
    """`scale` takes a sample's sums to those of all customers."""
    change = effect.revenue_change * (scale or 1)
    amount: object = Yen(abs(round_half_up(change)))
    if not round_half_up(change):
        return Text("Revenue stays the same.")
    if scale:
        amount = Text("about %(amount)s", amount=Yen(int(_THREE_FIGURES.abs(change))))
    percent = abs(percent_of(effect.revenue_change, effect.before.revenue) or 0)
    if not percent:
        if change > 0:
            return Text("Revenue is almost level: it rises by %(amount)s a year.", amount=amount)
        return Text("Revenue is almost level: it falls by %(amount)s a year.", amount=amount)
    if change > 0:
        return Text(
            "Revenue rises by %(amount)s a year, or %(percent)s%%.", amount=amount, percent=percent
        )
    return Text(
        "Revenue falls by %(amount)s a year, or %(percent)s%%.", amount=amount, percent=percent
    )


def on_customers(customers: Tally, is_sample: bool) -> Text:
    counts = Text(
        "Paying more: %(more)s. Paying less: %(less)s. No change: %(same)s.",
        more=customers.more,
        less=customers.less,
        same=customers.count - customers.more - customers.less,
    )
    if is_sample:
        return Text(
            "Customers in the sample: %(all)s. %(counts)s", all=customers.count, counts=counts
        )
    return Text("Customers: %(all)s. %(counts)s", all=customers.count, counts=counts)


def revenue_is_solved(price: Price, yen: Decimal, goal: RevenueGoal, on_sample: bool) -> Text:
    found: object = price_in_words(yen, price.per)
    if on_sample:
        found = Text("about %(amount)s", amount=found)
    if not goal.percent:
        return Text(
            "%(price)s: %(found)s keeps revenue level, as nearly as a price in sen can.",
            price=price.label,
            found=found,
        )
    return Text(
        "%(price)s: %(found)s changes revenue by %(percent)s%%, as nearly as a price in sen can.",
        price=price.label,
        found=found,
        percent=plain(goal.percent),
    )


def bill_is_solved(study: Study, goal: BillGoal, solved: SolvedBill) -> Text:
    price = study.focus.prices[goal.price]
    return Text(
        "%(price)s: %(found)s is the most that meets the goal. At %(use)s in %(month)s, the bill "
        "is then %(own)s, against %(other)s on %(plan)s.",
        price=price.label,
        found=price_in_words(solved.price, price.per),
        use=f"{goal.contract}, {goal.kwh:,} kWh" if goal.contract else f"{goal.kwh:,} kWh",
        month=study.own_months[0],
        own=Yen(solved.own),
        other=Yen(solved.other),
        plan=goal.other.title,
    )


def on_winning(spans: list[Span], top: int) -> Text:
    if not spans:
        return Text("Never, up to %(kwh)s kWh", kwh=top)
    if spans == [(1, top)]:
        return Text("Always, up to %(kwh)s kWh", kwh=top)
    parts = (f"{first:,}–{last:,}" if first < last else f"{first:,}" for first, last in spans)
    separator = "、" if get_language() == "ja" else ", "
    return Text("%(count)s kWh", count=separator.join(parts))
