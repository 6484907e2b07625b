"""What a plan's price moves with over a quoted year, and whether each part is capped."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import groupby
from typing import NamedTuple

from billing.engine.adjustments import Formula, FormulaKind
from billing.engine.charges.base import FurtherCharge
from billing.engine.charges.market_linked import MarketMean, Spot
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.ranking import PlanYear

ASSUMED = Text("This formula is assumed. The retailer's own has not been confirmed.")
_NO_CAP = Text("There is no cap on the rise.")


class Driver(NamedTuple):
    """One thing that moves the price."""

    name: Text
    is_capped: bool | None  # None means that it is not known.
    how: tuple[Text, ...]  # These sentences are for item 8 of the 26.
    formula: FormulaKind | None = None  # It is None where fuel prices do not decide the unit.

    @property
    def in_brief(self) -> Text:
        if self.is_capped is None:
            return Text("%(driver)s (no known cap)", driver=self.name)
        if self.is_capped:
            return Text("%(driver)s (capped)", driver=self.name)
        return Text("%(driver)s (no cap)", driver=self.name)


class Stretch(NamedTuple):
    """Bills in a row that move in the same way."""

    first_month: Month
    drivers: tuple[Driver, ...]

    @property
    def fuel(self) -> Driver | None:
        return next((each for each in self.drivers if each.formula is FormulaKind.FUEL), None)


def stretches_of(year: PlanYear) -> list[Stretch]:
    months = (bill.month for bill in year.bills)
    runs = groupby(months, lambda month: tuple(_drivers(year.plan, month)))
    return [Stretch(next(run), drivers) for drivers, run in runs]


def moves_beyond_fuel(year: PlanYear) -> bool:
    """Return whether some of the price moves in a way that no fuel formula can work out."""
    return any(each.follows_market or each.takes_published_unit for each in year.further_charges)


def in_brief(subject: object, stretches: list[Stretch]) -> Iterator[Text]:
    """Yield a sentence for the start of the year, and one for each change."""
    before = None
    for month, drivers in stretches:
        brief = [driver.in_brief for driver in drivers]
        if brief == before:
            said = Text("%(plan)s works its adjustment out with other figures.", plan=subject)
        elif brief:
            said = Text("%(plan)s moves with %(drivers)s.", plan=subject, drivers=_listed(brief))
        else:
            said = Text("%(plan)s moves with neither fuel nor market prices.", plan=subject)
        yield said if before is None else _from(month, said)
        before = brief


def in_full(stretches: list[Stretch]) -> list[list[Text]]:
    """Return a paragraph for the start of the year, and one with what is new at each change."""
    paragraphs: list[list[Text]] = []
    before: tuple[Driver, ...] = ()
    for stretch in stretches:
        said = [text for each in stretch.drivers if each not in before for text in each.how]
        now = {each.name for each in stretch.drivers}
        said += [
            Text("It no longer moves with %(driver)s.", driver=each.name)
            for each in before
            if each.name not in now
        ]
        if paragraphs:
            said[:1] = [_from(stretch.first_month, text) for text in said[:1]]
        elif not stretch.drivers:
            said = [Text("The price moves with neither fuel nor market prices.")]
        elif not stretch.fuel:
            said.insert(0, Text("There is no fuel cost adjustment."))
        paragraphs.append(said)
        before = stretch.drivers
    return paragraphs


def _from(month: Month, sentence: Text) -> Text:
    return Text("From the bill of %(month)s: %(sentence)s", month=month, sentence=sentence)


def _listed(names: Iterable[Text]) -> Text:
    return reduce(lambda a, b: Text("%(one)s and with %(other)s", one=a, other=b), names)


def _drivers(plan: Plan, month: Month) -> Iterator[Driver]:
    for formula in plan.formulas_in(month):
        yield _by_formula(formula, formula.cap if plan.capped_in(month) else None)
    for charge in plan.nearest_version(month).tariff.further_charges:
        if isinstance(charge, Spot | MarketMean):
            yield _by_market(charge)
        elif charge.follows_market or charge.takes_published_unit:
            yield _by_retailer(charge)


def _by_formula(formula: Formula, cap: int | None) -> Driver:
    figures = {"unit": Yen(formula.base_unit), "base": Yen(formula.base)}
    if formula.kind is FormulaKind.FUEL:
        name = Text("fuel prices")
        how = Text(
            "The price moves every month with the import prices of crude oil, LNG and coal: by "
            "%(unit)s per kWh for each 1,000 yen that their average is above or below %(base)s.",
            **figures,
        )
    else:
        name = Text("the remote-island adjustment")
        how = Text(
            "A remote-island adjustment is added: %(unit)s per kWh for each 1,000 yen that its "
            "own average is above or below %(base)s.",
            **figures,
        )
    average = Text("The average is crude oil × %(alpha)s.", alpha=formula.alpha)
    if formula.beta or formula.gamma:
        average = Text(
            "The average is crude oil × %(alpha)s + LNG × %(beta)s + coal × %(gamma)s.",
            alpha=formula.alpha,
            beta=formula.beta,
            gamma=formula.gamma,
        )
    limit = _NO_CAP
    if cap is not None:
        limit = Text("It stops rising at an average of %(cap)s.", cap=Yen(cap))
    return Driver(name, cap is not None, (how, average, limit), formula.kind)


def _by_market(charge: Spot | MarketMean) -> Driver:
    if isinstance(charge, Spot):
        name = Text("each half hour's market price")
        how = [Text("“%(charge)s” follows the market (JEPX) every half hour.", charge=charge.label)]
    else:
        name = Text("the month's mean market price")
        how = [
            Text(
                "“%(charge)s” follows a month's mean market price (JEPX), and charges for what "
                "is above %(upper)s per kWh.",
                charge=charge.label,
                upper=Yen(charge.upper),
            )
        ]
        if charge.factor != 1:
            how.append(Text("The mean is first multiplied by %(factor)s.", factor=charge.factor))
        if charge.lower is not None:
            how.append(Text("What is below %(lower)s is refunded.", lower=Yen(charge.lower)))
    limit = _NO_CAP
    if charge.cap is not None:
        limit = Text("The market price counts up to %(cap)s per kWh.", cap=Yen(charge.cap))
    return Driver(name, charge.cap is not None, (*how, limit))


def _by_retailer(charge: FurtherCharge) -> Driver:
    name = Text("“%(charge)s”, which the retailer sets each month", charge=charge.label)
    how = Text(
        "The retailer sets the unit of “%(charge)s” each month. We know of no formula or cap.",
        charge=charge.label,
    )
    return Driver(name, None, (how,))
