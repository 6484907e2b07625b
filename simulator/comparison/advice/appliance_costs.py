"""What each appliance adds to the year's bills, which is its cost at the marginal price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.ranking import Comparison, price_year
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.estimate.appliances import ApplianceUse, year_of_appliances
from simulator.usage.reshaping import without
from simulator.usage.year import YearOfUse


class Cost(NamedTuple):
    appliance: ApplianceUse
    yen: int


@dataclass(frozen=True)
class ApplianceCosts:
    sentence: Text
    costs: list[Cost]


def appliance_costs(
    book: PriceBook, comparison: Comparison, appliances: Sequence[ApplianceUse]
) -> ApplianceCosts | None:
    reference, situation = comparison.reference, comparison.situation
    # With equipment, what an appliance uses is not simply bought on top.
    if reference is None or reference.operation or not appliances:
        return None

    def saved_by(year: YearOfUse) -> int:
        rest = price_year(book, reference.plan, replace(situation, year=year))
        return reference.total - rest.total

    costs = [
        Cost(each, saved_by(without(situation.year, year_of_appliances([each]))))
        for each in appliances
    ]
    costs.sort(key=lambda cost: -cost.yen)
    if isinstance(situation.year, YearWithAdditions):
        sentence = Text(
            "What you add would cost %(yen)s a year on %(plan)s.",
            yen=Yen(saved_by(situation.year.base)),
            plan=reference.plan.title,
        )
    else:
        sentence = Text(
            "%(appliance)s costs the most: %(yen)s a year on %(plan)s.",
            appliance=costs[0].appliance.name,
            yen=Yen(costs[0].yen),
            plan=reference.plan.title,
        )
    return ApplianceCosts(sentence, costs)
