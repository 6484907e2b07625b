"""What opens under the answer about equipment: its ranges, other sizes, and charts."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpRequest
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.wording import yen
from simulator.comparison.equipment import payback_words, words
from simulator.comparison.equipment.appraisal import Appraisal
from simulator.comparison.equipment.figures import chart_series, size_table
from simulator.comparison.ranking import Situation, compare_choices
from simulator.forms.comparison import Inputs
from simulator.views import charts
from simulator.views.comparison_details import Context, detail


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
    return {"sizes": size_table(_appraisal(inputs, situation))}


@detail("comparison/equipment/charts.html")
def figures(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    return {"charts": drawn(chart_series(_appraisal(inputs, situation)))}


def drawn(series: Mapping[str, Any]) -> Context:
    """Turn what `chart_series` gave, now or for a quote, into charts."""
    hours, costs = [str(hour) for hour in range(24)], series["costs"]
    days = [
        charts.line_chart(
            title, hours, dict(watts), x_title=gettext("Hour of the day"), y_title="W"
        )
        for title, watts in series["days"]
    ]
    return {**series, "days": days, "costs": costs and _cost_chart(dict(costs))}


def _cost_chart(costs: Mapping[str, list[int]]) -> charts.Chart:
    return charts.line_chart(
        gettext("All that you have paid, less what you sold"),
        [str(year) for year in range(max(map(len, costs.values())))],
        costs,
        x_title=gettext("Years after buying"),
        y_title=gettext("yen"),
        show=yen,
    )
