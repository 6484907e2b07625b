"""The figures behind the table of sizes and the charts, in the active language.

They are plain JSON, so that a quote can keep them. PostgreSQL reorders keys, so series are lists.
"""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from billing.engine.errors import InputError
from billing.engine.load import UNITS_A_KWH
from billing.engine.text import Text
from billing.wording import say
from simulator.comparison.equipment import payback_words
from simulator.comparison.equipment.appraisal import Appraisal, Size
from simulator.usage.equipment.days import Slots
from simulator.usage.equipment.year import Operation

_Series = list[tuple[str, list[int]]]
_SEASONS = {
    4: Text("A day in spring (April)"),
    8: Text("A day in summer (August)"),
    10: Text("A day in autumn (October)"),
    1: Text("A day in winter (January)"),
}


def size_table(appraisal: Appraisal) -> dict[str, Any]:
    try:
        best, sentence = payback_words.best_size(appraisal.sizes)
    except InputError as error:
        return {"sentence": say(error.text)}
    rows = [
        {"kw": say(kw) if kw else "", "cells": [_cell(size, best) for size in row]}
        for kw, row in groupby(appraisal.sizes, attrgetter("kw"))
    ]
    return {"sentence": say(sentence), "rows": rows, "is_put_off": bool(appraisal.best_wait)}


def _cell(size: Size, best: Size | None) -> dict[str, Any]:
    return {
        "kwh": say(size.kwh) if size.kwh else "",
        "profit": size.rough_profit,
        "years": size.investment.years,
        "payback_years": size.investment.payback_years,
        "is_best": size is best,
    }


def chart_series(appraisal: Appraisal) -> dict[str, Any]:
    operation = appraisal.whole.operation
    return {
        "plan": say(appraisal.whole.year.plan.title),
        "energy": [round(kwh) for kwh in operation.energy],
        "costs": _costs(appraisal),
        "days": [(say(title), _mean_day(operation, month)) for month, title in _SEASONS.items()],
    }


def _costs(appraisal: Appraisal) -> _Series:
    try:
        investment = appraisal.best_timed
    except InputError:  # The answer itself says which price is missing.
        return []
    if investment is None:
        return []
    return [
        (
            say(Text("With %(what)s", what=payback_words.bought_in(investment))),
            investment.costs_with,
        ),
        (say(Text("Without it")), investment.costs_without),
    ]


def _mean_day(operation: Operation, month_number: int) -> _Series:
    """It is the mean of the month's days, each of which was worked on its own."""
    days = [day for date, day in operation.dated_days if date.month == month_number]
    flows: list[tuple[Text, Sequence[Slots]]] = [
        (Text("Use"), [day.before_battery.used for day in days]),
        (Text("Bought"), [day.bought for day in days]),
        (Text("Solar"), [day.before_battery.generated for day in days]),
        (Text("Sold"), [day.sold for day in days]),
        (Text("Battery (below 0: charging)"), [day.from_battery for day in days]),
    ]
    series = [(say(name), _mean_watts(rows)) for name, rows in flows]
    while len(series) > 2 and not any(series[-1][1]):
        series.pop()
    return series


def _mean_watts(days: Sequence[Slots]) -> list[int]:
    totals = [sum(slot) for slot in zip(*days, strict=True)]
    hours = map(sum, zip(totals[::2], totals[1::2], strict=True))
    return [round(Decimal(1000 * units) / (UNITS_A_KWH * len(days))) for units in hours]
