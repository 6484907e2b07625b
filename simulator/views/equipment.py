"""What opens under the answer about equipment: its ranges, other sizes, and charts."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from django.http import Http404, HttpRequest
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.engine.load import UNITS_A_KWH
from billing.engine.text import Text
from billing.wording import say, yen
from simulator.comparison.equipment import payback_words, words
from simulator.comparison.equipment.appraisal import Appraisal, Investment
from simulator.comparison.ranking import Situation, compare_choices
from simulator.forms.comparison import Inputs
from simulator.usage.equipment.days import Slots
from simulator.usage.equipment.year import Operation
from simulator.views import charts
from simulator.views.comparison_details import Context, detail

_SEASONS = {
    4: Text("A day in spring (April)"),
    8: Text("A day in summer (August)"),
    10: Text("A day in autumn (October)"),
    1: Text("A day in winter (January)"),
}


def _appraisal(inputs: Inputs, situation: Situation) -> Appraisal:
    assert inputs.resolved is not None
    found = words.appraisal_of(inputs.resolved, compare_choices(inputs.book, situation))
    if found is None:
        raise Http404
    return found


@detail("comparison/equipment/ranges.html")
def ranges(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    appraisal = _appraisal(inputs, situation)
    try:
        return {"sentence": payback_words.ranges(appraisal)}
    except InputError as error:
        return {"sentence": error.text}


@detail("comparison/equipment/sizes.html")
def sizes(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    appraisal = _appraisal(inputs, situation)
    try:
        best, sentence = payback_words.best_size(appraisal.sizes)
    except InputError as error:
        return {"sentence": error.text}
    rows = [(kw, list(row)) for kw, row in groupby(appraisal.sizes, attrgetter("kw"))]
    return {"sentence": sentence, "best": best, "rows": rows, "wait": appraisal.best_wait}


@detail("comparison/equipment/charts.html")
def figures(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    appraisal = _appraisal(inputs, situation)
    operation = appraisal.whole.operation
    context: Context = {
        "plan": appraisal.whole.year.plan,
        "energy": [round(kwh) for kwh in operation.energy],
        "days": [_day_chart(operation, month, title) for month, title in _SEASONS.items()],
    }
    try:
        investment = appraisal.best_timed
        return context | {"costs": investment and _cost_chart(investment)}
    except InputError:  # The answer above says which price is missing.
        return context


def _cost_chart(investment: Investment) -> charts.Chart:
    with_it = say(Text("With %(what)s", what=payback_words.bought_in(investment)))
    return charts.line_chart(
        gettext("All that you have paid, less what you sold"),
        [str(year) for year in range(investment.years + 1)],
        {with_it: investment.costs_with, gettext("Without it"): investment.costs_without},
        x_title=gettext("Years after buying"),
        y_title=gettext("yen"),
        show=yen,
    )


def _day_chart(operation: Operation, month_number: int, title: Text) -> charts.Chart:
    """It is the mean of the month's days, each of which was worked on its own."""
    days = [day for date, day in operation.dated_days if date.month == month_number]
    series: dict[str, Sequence[Slots]] = {
        gettext("Use"): [day.before_battery.used for day in days],
        gettext("Bought"): [day.bought for day in days],
        gettext("Solar"): [day.before_battery.generated for day in days],
        gettext("Sold"): [day.sold for day in days],
        gettext("Battery (below 0: charging)"): [day.from_battery for day in days],
    }
    watts = {name: _mean_watts(rows) for name, rows in series.items()}
    while len(watts) > 2 and not any(list(watts.values())[-1]):
        watts.popitem()
    return charts.line_chart(
        say(title),
        [str(hour) for hour in range(24)],
        watts,
        x_title=gettext("Hour of the day"),
        y_title="W",
    )


def _mean_watts(days: Sequence[Slots]) -> list[int]:
    totals = [sum(slot) for slot in zip(*days, strict=True)]
    hours = map(sum, zip(totals[::2], totals[1::2], strict=True))
    return [round(Decimal(1000 * units) / (UNITS_A_KWH * len(days))) for units in hours]
