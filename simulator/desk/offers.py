"""The plan that a rep puts forward for one contract."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from billing.engine.contract import Contract
from billing.engine.offers import Offers
from billing.engine.plans import Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.prices.sheets import SHEET_SLUG
from simulator.comparison.equipment.appraisal import Appraisal
from simulator.comparison.equipment.stated import Equipment
from simulator.comparison.equipment.words import Answer, answer_to, appraisal_of
from simulator.comparison.ranking import Comparison, PlanYear, Situation, YearRange
from simulator.comparison.scenario import ResolvedScenario
from simulator.usage.year import YearOfUse


def label_of(use: Use, size: Contract | None) -> Text:
    kind = Text("Lighting") if use is Use.LIGHTING else Text("Power")
    return Text("%(supply)s %(size)s", supply=kind, size=size) if size else kind


@dataclass(frozen=True)
class Offer:
    inputs: ResolvedScenario
    comparison: Comparison
    year: PlanYear
    is_example: bool = False  # Its use is the form's example, and not the customer's.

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
    def fair_rival(self) -> PlanYear | None:
        """The present plan, if its bills may be set against the offer's as they stand."""
        return self.rival if self.comparison.has_sure_current else None

    @property
    def saving(self) -> int | None:
        return self.comparison.saving(self.year)

    @property
    def years(self) -> list[PlanYear]:
        return [self.year, self.rival] if self.rival else [self.year]

    @property
    def assumes_market_prices(self) -> bool:
        """Whether either total rests on market prices that are not known, so no saving is sure."""
        return any(year.assumes_market_prices for year in self.years)

    @cached_property
    def range(self) -> YearRange | None:
        return self.comparison.range_of(self.year)

    @property
    def offers(self) -> Offers:
        """What the customer would get and owe. One who stays gets nothing for signing up."""
        offers = self.year.plan.offers
        return offers.after_signing_up() if self.stays else offers

    @property
    def first_year(self) -> int | None:
        return self.comparison.first_year(self.year)

    def use_on(self, year: PlanYear) -> YearOfUse:
        """Return what that plan billed. Equipment is run to suit each plan."""
        return year.operation or self.situation.year

    @property
    def equipment(self) -> Equipment | None:
        return self.inputs.scenario.equipment if self.inputs.premises else None

    @property
    def needs_a_purchase(self) -> bool:
        """Whether the bills count equipment that the customer does not have."""
        if (equipment := self.equipment) is None:
            return False
        return any((equipment.new_solar, equipment.battery, equipment.adds_ecocute, equipment.ev))

    @property
    def export_income(self) -> int | None:
        return self.comparison.export_income(self.year)

    @cached_property
    def appraisal(self) -> Appraisal | None:
        return appraisal_of(self.inputs, self.comparison)

    @cached_property
    def equipment_answer(self) -> Answer | None:
        return answer_to(self.appraisal) if self.appraisal else None

    @property
    def narrowed(self) -> Comparison:
        """The comparison as if only this plan and the present one existed."""
        unranked = (self.rival,) if self.rival else ()
        return replace(self.comparison, ranked=(self.year,), unranked=unranked)


def offer_of(
    inputs: ResolvedScenario, comparison: Comparison, slug: str = "", *, own_only: bool = False
) -> Offer | None:
    """Offer the chosen plan, or else the cheapest. On a tie, the customer's own plan wins.

    A market plan outside the ranking is offered only if it is chosen, and has a range to state.
    """
    if is_withdrawn(inputs.book, slug):
        return None  # Another plan must not take the place of the one that the rep has named.
    for year in comparison.market_linked:
        if year.plan.slug == slug and (offer := Offer(inputs, comparison, year)).range:
            return offer
    on_sale = (year for year in comparison.contenders if inputs.book.is_on_offer(year.plan))
    years = sorted(on_sale, key=lambda y: (comparison.standing(y), y is not comparison.current))
    chosen = [year for year in years if year.plan.slug == slug]
    own = [year for year in years if year.plan.own and own_only]
    return Offer(inputs, comparison, (chosen or own or years)[0]) if years else None


def is_withdrawn(book: PriceBook, slug: str) -> bool:
    """Whether it is not on offer. A plan leaves the book when its last version is withdrawn."""
    plan = book.plans.get(slug)
    return not book.is_on_offer(plan) if plan else slug not in ("", SHEET_SLUG)


def total_of(offers: Sequence[Offer]) -> int:
    return sum(offer.year.total for offer in offers)


def saving_of(offers: Sequence[Offer]) -> int | None:
    """Return the total saving, or None unless every plan can be priced on known market prices."""
    if any(offer.rival and offer.assumes_market_prices for offer in offers):
        return None
    savings = [offer.saving for offer in offers]
    return None if None in savings else sum(filter(None, savings))
