"""The plan that a rep puts forward for one contract."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from billing.engine.contract import Contract
from billing.engine.plans import Use
from billing.engine.text import Text
from simulator.comparison.ranking import Comparison, PlanYear, Situation
from simulator.comparison.scenario import ResolvedScenario


def label_of(use: Use, size: Contract | None) -> Text:
    kind = Text("Lighting") if use is Use.LIGHTING else Text("Power")
    return Text("%(supply)s %(size)s", supply=kind, size=size) if size else kind


@dataclass(frozen=True)
class Offer:
    inputs: ResolvedScenario
    comparison: Comparison
    year: PlanYear

    @property
    def situation(self) -> Situation:
        return self.comparison.situation

    @property
    def label(self) -> Text:
        return label_of(self.situation.use, self.situation.contract)

    @property
    def stays(self) -> bool:
        return self.year is self.comparison.current

    @property
    def rival(self) -> PlanYear | None:
        """The customer's present plan, if it is another one and can be priced."""
        current = self.comparison.current
        return current if current and current.bills and not self.stays else None

    @property
    def saving(self) -> int | None:
        return self.comparison.saving(self.year)

    @property
    def narrowed(self) -> Comparison:
        """The comparison as if only this plan and the present one existed."""
        unranked = (self.rival,) if self.rival else ()
        return replace(self.comparison, ranked=(self.year,), unranked=unranked)


def offer_of(
    inputs: ResolvedScenario, comparison: Comparison, slug: str = "", *, own_only: bool = False
) -> Offer | None:
    """Offer the chosen plan, or else the cheapest. On a tie, the customer's own plan wins."""
    years = sorted(comparison.contenders, key=lambda y: (y.total, y is not comparison.current))
    chosen = [year for year in years if year.plan.slug == slug]
    own = [year for year in years if year.plan.own and own_only]
    return Offer(inputs, comparison, (chosen or own or years)[0]) if years else None


def total_of(offers: Sequence[Offer]) -> int:
    return sum(offer.year.total for offer in offers)


def saving_of(offers: Sequence[Offer]) -> int | None:
    """Return the total saving, or None unless every present plan can be priced."""
    savings = [offer.saving for offer in offers]
    return None if None in savings else sum(filter(None, savings))
