"""A comparison in words: the answer, what it rests on, and what was assumed."""

from dataclasses import dataclass

from billing.engine.errors import InputError
from billing.engine.plans import Grade
from billing.engine.price_book import ASSUMED_ADJUSTMENT, PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.ranking import Comparison, PlanYear
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.year import ShapedYear, YearOfUse, as_shaped


@dataclass(frozen=True)
class Verdict:
    headline: Text
    basis: Text
    use: Text
    caveats: tuple[Text, ...]  # These say what the headline rests on.
    saves: bool


def verdict_on(comparison: Comparison) -> Verdict:
    best, current = comparison.best, comparison.current
    saving = comparison.saving(best) if best else None
    saves = saving is not None and saving > 0
    first, *_between, last = comparison.situation.months
    if best and current and saves:
        basis = Text(
            "Against %(plan)s, for the bills of %(first)s to %(last)s, "
            "with each plan's fuel adjustment, the levy and tax.",
            plan=current.plan.title,
            first=first,
            last=last,
        )
    else:
        basis = Text(
            "For the bills of %(first)s to %(last)s, "
            "with each plan's fuel adjustment, the levy and tax.",
            first=first,
            last=last,
        )
    use, caveats = _use(comparison.situation.year), tuple(_caveats(comparison, saving))
    return Verdict(_headline(comparison, saving), basis, use, caveats, saves)


def _use(year: YearOfUse) -> Text:
    kwh = sum(map(round_half_up, year.monthly_kwh))
    if year.is_estimate:
        return Text("Your use is estimated at %(kwh)s kWh a year.", kwh=kwh)
    return Text("Your use is %(kwh)s kWh a year.", kwh=kwh)


def _headline(comparison: Comparison, saving: int | None) -> Text:
    best, current = comparison.best, comparison.current
    if best and saving is not None and saving > 0:
        return Text(
            "Switch to %(plan)s and pay %(saving)s less a year.",
            plan=best.plan.title,
            saving=Yen(saving),
        )
    if current and current.annual is not None:
        if any(year is not current for year in comparison.ranked):
            return Text(
                "Stay on your plan: at %(annual)s a year, nothing here is cheaper.",
                annual=Yen(current.annual),
            )
        return Text(
            "Your plan comes to %(annual)s a year. We have no other plan to rank against it.",
            annual=Yen(current.annual),
        )
    if best is None:
        return Text("No plan can be ranked for this contract and period.")
    if len(comparison.ranked) == 1:
        return Text(
            "%(plan)s comes to %(annual)s a year. It is the only plan that we can rank.",
            plan=best.plan.title,
            annual=Yen(best.total),
        )
    return Text(
        "%(plan)s is the cheapest, at %(annual)s a year.",
        plan=best.plan.title,
        annual=Yen(best.total),
    )


def _caveats(comparison: Comparison, saving: int | None) -> list[Text]:
    best, current = comparison.best, comparison.current
    recommends_best = saving is None or saving > 0
    caveats = []
    if best and recommends_best:
        caveats += _caveats_on_best(comparison, best)
    cheapest = min((year.total for year in comparison.contenders), default=None)
    if any(y.total < (cheapest or 0) for y in comparison.market_linked if y is not current):
        caveats.append(
            Text("A plan that follows the market may cost less or far more. It is listed apart.")
        )
    if current and current.annual is None:
        caveats.append(
            Text(
                "No saving is stated, because your plan cannot be priced. %(reason)s",
                reason=current.reason,
            )
        )
    elif current:
        if current.outdated_after:
            caveats.append(
                Text(
                    "Your plan is priced as it was until %(month)s. It has been repriced since: "
                    "for a true saving, enter the prices on your bill.",
                    month=current.outdated_after,
                )
            )
        if current.assumes_market_prices:
            caveats.append(_on_own_market_plan(comparison, current))
        if current.plan.adjustments_assumed and current.has_fuel_formula:
            caveats.append(
                Text("Your plan's own fuel formula is not known. The area's is assumed.")
            )
    return caveats


def _on_own_market_plan(comparison: Comparison, current: PlanYear) -> Text:
    if spread := comparison.range_of(current):
        return Text(
            "Your plan follows the market, so its total is assumed. At past years' market prices "
            "it comes to between %(low)s and %(high)s.",
            low=Yen(spread.low),
            high=Yen(spread.high),
        )
    return Text("Your plan follows the market, so its total is assumed.")


def _caveats_on_best(comparison: Comparison, best: PlanYear) -> list[Text]:
    current, known = comparison.current, comparison.best_with_known_formula
    caveats = []
    if best.plan.adjustments_assumed and not best.has_fuel_formula:
        caveats.append(ASSUMED_ADJUSTMENT)
    elif best.plan.adjustments_assumed:
        if known:
            caveats.append(
                Text(
                    "This rests on an assumed fuel formula. The cheapest plan whose formula is "
                    "known is %(plan)s, at %(annual)s a year.",
                    plan=known.plan.title,
                    annual=Yen(known.total),
                )
            )
        else:
            caveats.append(Text("This rests on an assumed fuel formula."))
    if best.grade is Grade.INFERRED:
        caveats.append(Grade.INFERRED.meaning)
    if current and current.has_cap and not best.has_cap and best.has_fuel_formula:
        caveats.append(Text("Your plan's fuel adjustment has a cap. This one's has none."))
    if best.follows_market:
        caveats.append(Text("It follows the market, so another year may cost far more."))
    if current and best is not current and (fee := current.plan.offers.leaving_fee):
        caveats.append(
            Text("Leaving your plan may cost %(fee)s, which is not taken off.", fee=Yen(fee))
        )
    if best.plan.depends_on_time_of_day and _bands_are_estimated(comparison.situation.year):
        caveats.append(Text("It is a time-of-day plan, so this rests on when you use power."))
    return caveats


def _bands_are_estimated(year: YearOfUse) -> bool:
    base = year.base if isinstance(year, YearWithAdditions) else year
    return isinstance(base, ShapedYear) or base.night_percent is None


def assumptions(book: PriceBook, comparison: Comparison) -> list[Text]:
    """List which prices were used, and everything that was assumed."""
    situation = comparison.situation
    notes = [*situation.year.notes, *_index_assumptions(book, comparison)]
    if _bands_are_estimated(situation.year) and any(
        y.plan.depends_on_time_of_day for y in comparison.priced
    ):
        notes.append(
            Text(
                "Time-of-day plans assume that %(percent)s%% of your use is from 23:00 to 07:00.",
                percent=as_shaped(situation.year).night_percent,
            )
        )
    for year in dict.fromkeys(filter(None, (comparison.best, comparison.current))):
        notes += [
            Text(
                "%(plan)s is repriced from the bill of %(month)s. "
                "Earlier bills use the old prices.",
                plan=year.plan.title,
                month=version.first_month,
            )
            for version in year.versions[1:]
        ]
    if any(year.assumes_market_prices for year in comparison.priced):
        notes.append(
            Text(
                "Where a month's market prices (JEPX) are not known, those of the same month in "
                "the latest known year are assumed."
            )
        )
    notes.append(
        Text(
            "Each bill uses the prices that hold in its month, as far as they are known today. "
            "Offers and points are no part of the totals or the order."
        )
    )
    return notes


def _index_assumptions(book: PriceBook, comparison: Comparison) -> list[Text]:
    months = comparison.situation.months
    try:
        fuel = {month: book.indexes.fuel_for(month) for month in months}
        levies = {month: book.indexes.levy_for(month) for month in months}
    except InputError as error:
        return [error.text]
    notes = []
    if carried := [month for month, row in fuel.items() if row.month != month]:
        notes.append(
            Text(
                "From the bill of %(first)s, fuel prices are assumed to stay as in %(known)s.",
                first=carried[0],
                known=fuel[carried[0]].month,
            )
        )
    if any(row.estimated for row in fuel.values()):
        notes.append(Text("Fuel prices include estimates, which are not the published figures."))
    if carried := [month for month, levy in levies.items() if levy.last_month < month]:
        notes.append(
            Text(
                "From the bill of %(first)s, the levy is assumed to stay at %(rate)s per kWh.",
                first=carried[0],
                rate=Yen(levies[carried[0]].yen_per_kwh),
            )
        )
    if any(month in book.indexes.subsidies for month in months):
        notes.append(Text("The government subsidy is included in the months that have one."))
    else:
        notes.append(Text("No government subsidy is known for these months, so none is included."))
    return notes
