"""A year's bills taken apart, by month or by kind of charge, for the details of the results."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import get_language, gettext

from billing.engine.lines import Bill
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.wording import month_name, say, yen
from simulator.comparison.ranking import SUMMED_LINES, Comparison, PlanYear
from simulator.views import charts

FIXED, ENERGY = Text("Basic and minimum charges"), Text("Energy charge")
ADJUSTMENTS, LEVY = Text("Adjustments, subsidy, discounts"), Text("Renewable energy levy")
_GROUPS = {
    **dict.fromkeys(
        ("basic", "minimum-block", "flat-block", "minimum", "per_kw", "per_month"), FIXED
    ),
    **dict.fromkeys(("energy", "per_kwh", "spot"), ENERGY),
    "levy": LEVY,
}


def _month_labels(bills: Sequence[Bill]) -> list[str]:
    language = get_language()
    return [month_name(bill.month.number, language) for bill in bills]


def months_chart(comparison: Comparison) -> charts.Chart | None:
    """The best plan against the customer's own, month by month."""
    shown = dict.fromkeys(filter(None, (comparison.best, comparison.reference)))
    if not shown:
        return None
    return charts.line_chart(
        gettext("Month by month"),
        _month_labels(next(iter(shown)).bills),
        {say(year.plan.title): [bill.total for bill in year.bills] for year in shown},
        x_title=gettext("Bill month"),
        y_title=gettext("yen"),
        show=yen,
    )


def year_chart(year: PlanYear) -> charts.Chart:
    """One plan's twelve bills, stacked by kind of charge."""
    sums: dict[Text, list[Decimal]] = defaultdict(lambda: [Decimal(0)] * len(year.bills))
    for index, bill in enumerate(year.bills):
        for line in bill.lines:
            sums[_GROUPS.get(line.code.partition(":")[0], ADJUSTMENTS)][index] += line.amount
    return charts.stacked_chart(
        gettext("What the twelve bills are made of"),
        _month_labels(year.bills),
        {say(group): sums[group] for group in (FIXED, ENERGY, ADJUSTMENTS, LEVY)},
        x_title=gettext("Bill month"),
        y_title=gettext("yen"),
        show=lambda amount: yen(round_half_up(amount)),
    )


def lines_side_by_side(
    bills_by_plan: Sequence[Sequence[Bill]],
) -> list[tuple[Text, list[Decimal | None]]]:
    """Sum each kind of line over each plan's bills. A plan with no such line gets None."""
    labels: dict[str, Text] = dict(SUMMED_LINES)
    columns: list[dict[str, Decimal]] = []
    for bills in bills_by_plan:
        columns.append(defaultdict(Decimal))
        for line in (line for bill in bills for line in bill.lines):
            labels.setdefault(line.code, line.label)
            columns[-1][line.code] += line.amount
    codes = sorted(
        (c for c in labels if any(c in column for column in columns)), key=_place_on_a_bill
    )
    return [(labels[code], [column.get(code) for column in columns]) for code in codes]


_ORDER = ("basic", "minimum-block", "flat-block", "energy", "fuel-block", "fuel", "island-block",
          "island", "subsidy", "further", "minimum", "discount", "rounding", "levy")  # fmt: skip


def _place_on_a_bill(code: str) -> int:
    return _ORDER.index(code if code in _ORDER else "further")
