"""The effect page's tables and charts."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from billing.engine.contract import Contract
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.wording import say, signed_yen
from simulator.repricing.customer_book import Cost
from simulator.repricing.effect.histogram import Bar
from simulator.repricing.effect.market import Curve, Position
from simulator.repricing.effect.totals import USE_BANDS, Effect, Tally, band_in_words
from simulator.views.charts import Chart, line_chart, stacked_chart
from simulator.views.effect.words import on_winning, percent_of

_DRAFT = Text("This draft")
_KWH_A_MONTH = Text("kWh a month")


class MoneyRow(NamedTuple):
    label: Text
    before: int
    after: int
    change: int


class GroupRow(NamedTuple):
    label: Text | str
    tally: Tally
    mean_change: int
    percent: Decimal | None


class Market(NamedTuple):
    contract: Contract | None
    wins: list[tuple[Text, Text]]  # These say against what, and at which uses.
    charts: list[Chart]


def money_rows(effect: Effect, scale: Decimal) -> list[MoneyRow]:
    def figures(cost: Cost) -> list[Decimal]:
        return [yen * scale for yen in (cost.total, -cost.levy, cost.subsidy, cost.revenue)]

    labels = (
        Text("Customers' bills"),
        Text("Less the levy, which is passed on"),
        Text("Plus the subsidy, which the state pays"),
        Text("Revenue"),
    )
    rows = zip(labels, figures(effect.before), figures(effect.after), strict=True)
    return [MoneyRow(label, *map(round_half_up, (old, new, new - old))) for label, old, new in rows]


def _group_row(label: Text | str, tally: Tally) -> GroupRow:
    change = tally.after - tally.before
    mean = round_half_up(Decimal(change) / tally.count)
    return GroupRow(label, tally, mean, percent_of(change, tally.before))


def rows_by_size(effect: Effect) -> list[GroupRow]:
    return [_group_row(name or Text("No size"), tally) for name, tally in effect.by_size]


def rows_by_use(effect: Effect) -> list[GroupRow]:
    return [
        _group_row(band_in_words(start, USE_BANDS, "kWh"), tally) for start, tally in effect.by_use
    ]


def histogram(bars: list[Bar]) -> Chart:
    def side(bar: Bar) -> int:
        edge = bar.high if bar.low is None else bar.low
        return 0 if edge and edge < 0 else 2 if edge else 1

    names = (Text("Pay less"), Text("Pay more"), Text("Pay the same"))
    series = {
        say(name): [bar.customers if side(bar) == wanted else 0 for bar in bars]
        for name, wanted in zip(names, (0, 2, 1), strict=True)
    }
    chart = stacked_chart(
        say(Text("How a year's bills change")),
        [_outer_edge(bar) for bar in bars],
        series,
        x_title=say(Text("Change a year, up to (yen)")),
        y_title=say(Text("number of customers")),
    )
    rows = [(_in_words(bar), cells) for bar, (_edge, cells) in zip(bars, chart.rows, strict=True)]
    return replace(chart, rows=rows)


def _outer_edge(bar: Bar) -> str:
    if bar.low is None or bar.high is None:
        return say(Text("beyond"))
    edge = max(bar.low, bar.high, key=abs)
    return ("+" if edge > 0 else "") + say(edge)


def _in_words(bar: Bar) -> str:
    ends = (signed_yen(yen) if yen is not None else "" for yen in dict.fromkeys(bar[:2]))
    return " … ".join(ends).strip()


def market(position: Position, contract: Contract | None) -> Market:
    top = position.uses[-1]
    wins = [(_name_of(each), on_winning(each.draft_wins, top)) for each in position.others]
    if position.rivals:
        everyone = Text("Every rival at once (%(count)s)", count=position.rivals)
        wins.insert(0, (everyone, on_winning(position.beats_every_rival, top)))
    costs = {say(_DRAFT): position.own}
    costs |= {say(_name_of(each)): each.monthly for each in position.others}
    # A market-linked plan is last, and often so far off that it would flatten the other gaps.
    known = 1 + sum(not each.is_assumed for each in position.others)
    gaps = {
        name: [yen - own for yen, own in zip(monthly, position.own, strict=True)]
        for name, monthly in list(costs.items())[:known]
    }
    charted = {Text("Cost against use"): costs}
    if len(gaps) > 1:
        charted[Text("How much more than the draft each costs")] = gaps
    labels, yen = list(map(say, position.uses)), say(Text("Yen a month"))
    charts = [
        line_chart(say(title), labels, series, x_title=say(_KWH_A_MONTH), y_title=yen)
        for title, series in charted.items()
    ]
    return Market(contract, wins, charts)


def _name_of(curve: Curve) -> Text:
    if curve.plan.regulated:
        return Text("%(plan)s (regulated)", plan=curve.plan.title)
    if curve.is_assumed:
        return Text("%(plan)s (market-linked, an estimate)", plan=curve.plan.title)
    return curve.plan.title
