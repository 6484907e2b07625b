"""The effect page's sentences."""

from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal

from django.utils.translation import get_language

from billing.catalogue.trials import Price
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.prices.price_list import price_in_words
from billing.wording import Yen, say
from simulator.comparison.ranking import last_priced_month
from simulator.repricing.effect.conditions import Conditions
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
        "%(more)s pay more, %(less)s pay less, and %(same)s pay the same.",
        more=customers.more,
        less=customers.less,
        same=customers.count - customers.more - customers.less,
    )
    if is_sample:
        return Text(
            "Of %(all)s customers in the sample, %(counts)s", all=customers.count, counts=counts
        )
    return Text("Of %(all)s customers, %(counts)s", all=customers.count, counts=counts)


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
        percent=goal.percent.normalize() + 0,
    )


def bill_is_solved(study: Study, goal: BillGoal, solved: SolvedBill) -> Text:
    price = study.focus.prices[goal.price]
    return Text(
        "%(price)s: %(found)s is the most that meets the goal. At %(use)s in %(month)s, the bill "
        "is then %(own)s, against %(other)s on %(plan)s.",
        price=price.label,
        found=price_in_words(solved.price, price.per),
        use=f"{goal.contract}, {goal.kwh:,} kWh" if goal.contract else f"{goal.kwh:,} kWh",
        month=study.months[0],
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


def caveats(study: Study, after: PriceBook) -> Iterator[Text]:
    conditions, months = study.question.conditions, study.months
    slugs = dict.fromkeys(each.version.plan.slug for each in study.drafts.trials.values())
    plans = [book.plans[s] for s in slugs for book in (study.before, after) if s in book.plans]
    for plan in (study.before.plans[slug] for slug in slugs if slug in study.before.plans):
        if month := last_priced_month(plan, months):
            yield Text(
                "The live prices of %(plan)s held only until %(month)s, so “before” is not what "
                "its customers pay now.",
                plan=plan.title,
                month=month,
            )
    linked = dict.fromkeys(say(plan.title) for plan in plans if plan.follows_market)
    if conditions is Conditions.MARKET_SPIKE and not linked:
        yield Text("These prices do not follow the market, so their bills stay the same.")
    if conditions is Conditions.FUEL_PEAK:
        tariffs = (plan.nearest_version(month).tariff for plan in plans for month in months)
        charges = (charge for tariff in tariffs for charge in tariff.further_charges)
        if any(each.follows_market or each.takes_published_unit for each in charges):
            yield Text(
                "A charge that follows the market, or is set each month, does not move with "
                "these fuel prices. The real bills would probably be higher."
            )
    elif linked and conditions is Conditions.ASSUMED:
        yield Text("Market prices that are not yet traded are taken from the latest stored year.")
