"""A comparison in words: the answer, what it rests on, and what was assumed."""

from collections.abc import Callable
from dataclasses import dataclass

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Grade
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.terms import ASSUMED_ADJUSTMENT
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison import key_points
from simulator.comparison.ranking import Comparison, Obstacle, PlanYear, next_month
from simulator.usage.equipment.year import EquippedYear
from simulator.usage.year import ShapedYear, YearOfUse, as_shaped

_Money = Callable[[int], object]

# The rep's script says these too, and tells by their words that it has said one already.
ASSUMED_FUEL = Text("This rests on an assumed fuel formula.")
LOSES_CAP = Text("Your plan's fuel adjustment has a cap. This one's has none.")


@dataclass(frozen=True)
class Verdict:
    headline: Text
    basis: Text
    use: Text
    caveats: tuple[Text, ...]  # These say what the headline rests on.
    saves: bool
    figures: Text | None = None  # These are the totals behind the headline.
    points: tuple[Text, ...] = ()  # These must stand beside the answer, and never in a fold.
    subject: PlanYear | None = None  # The answer is to take this plan, or to keep it.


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
        basis = for_the_bills(first, last)
    subject = current if _is_unbeaten(comparison) else best or comparison.reference
    if comparison.own_only:  # Its headline names our plan even when that is the dearer one.
        subject = best
    money = key_points.about if _is_estimate(comparison, subject) else Yen
    warnings = tuple(key_points.warnings(comparison))
    headline = _retailers_headline if comparison.own_only else _headline
    scope = (key_points.OURS_ONLY,) if comparison.own_only and best else ()
    return Verdict(
        headline(comparison, saving, money),
        basis,
        _use(comparison.situation.year),
        (*warnings, *_caveats(comparison, saving)),
        saves,
        _figures(comparison, saving, money),
        (*(_on_subject(comparison, subject) if subject else ()), *warnings, *scope),
        subject,
    )


def for_the_bills(first: Month, last: Month) -> Text:
    return Text(
        "For the bills of %(first)s to %(last)s, "
        "with each plan's fuel adjustment, the levy and tax.",
        first=first,
        last=last,
    )


def cost_of_leaving(fee: int) -> Text:
    return Text("Leaving your plan may cost %(fee)s, which is not taken off.", fee=Yen(fee))


def _on_subject(comparison: Comparison, subject: PlanYear) -> tuple[Text, ...]:
    return *key_points.equipment(comparison, subject), *key_points.price_risk(comparison, subject)


def _is_unbeaten(comparison: Comparison) -> bool:
    """Whether the first plan was fairly set against the current one, and none came out cheaper."""
    savings = list(map(comparison.saving, comparison.ranked))
    is_fair = bool(savings) and savings[0] is not None
    is_sure = comparison.has_sure_current or (is_fair and comparison.footing is not None)
    return is_sure and all((saving or 0) <= 0 for saving in savings)


def _is_estimate(comparison: Comparison, subject: PlanYear | None) -> bool:
    """Only a past year, from real use and known formulas, is known to the yen."""
    years, situation = list(filter(None, (subject, comparison.current))), comparison.situation
    return bool(
        situation.year.is_estimate
        or situation.months[-1] >= next_month()
        or situation.doubts
        or any(y.plan.adjustments_assumed or y.outdated_after for y in years)
        or any(y.assumes_market_prices for y in years)
        or (
            any(y.plan.depends_on_time_of_day for y in years)
            and _bands_are_estimated(situation.year)
        )
    )


def _use(year: YearOfUse) -> Text:
    kwh = sum(map(round_half_up, year.monthly_kwh))
    if isinstance(year, EquippedYear):
        return Text("With this equipment, you buy about %(kwh)s kWh a year.", kwh=kwh)
    if year.is_estimate:
        return Text("Your use is estimated at %(kwh)s kWh a year.", kwh=kwh)
    return Text("Your use is %(kwh)s kWh a year.", kwh=kwh)


def _headline(comparison: Comparison, saving: int | None, money: _Money) -> Text:
    best, current = comparison.best, comparison.current
    if best and saving is not None and saving > 0:
        return Text(
            "%(plan)s would cost %(saving)s less a year.",
            plan=best.plan.title,
            saving=money(saving),
        )
    has_rivals = any(year is not current for year in comparison.ranked)
    if current and current.annual is not None and not has_rivals:
        return Text(
            "Your plan comes to %(annual)s a year. We have no other plan to rank against it.",
            annual=money(current.annual),
        )
    if current and comparison.has_sure_current:
        return Text(
            "Of the plans that we can rank, none beats yours, at %(annual)s a year.",
            annual=money(current.total),
        )
    if _is_unbeaten(comparison):
        return Text(
            "At the prices of %(month)s, none of the plans that we can rank beats yours.",
            month=comparison.footing,
        )
    if best is None:
        return Text("No plan can be ranked for this contract and period.")
    if len(comparison.ranked) == 1:
        return Text(
            "%(plan)s comes to %(annual)s a year. It is the only plan that we can rank.",
            plan=best.plan.title,
            annual=money(best.total),
        )
    return Text(
        "%(plan)s is the cheapest that we can rank, at %(annual)s a year.",
        plan=best.plan.title,
        annual=money(best.total),
    )


def _retailers_headline(comparison: Comparison, saving: int | None, money: _Money) -> Text:
    """Only our own plans were ranked, so nothing here may sound like the best on the market."""
    best, current = comparison.best, comparison.current
    if best is None:
        if comparison.market_linked:
            return Text("For this contract, we have only plans that follow the market.")
        unpriced = (Obstacle.NO_PRICES, Obstacle.OUTDATED)
        if any(year.plan.own and year.obstacle in unpriced for year in comparison.unranked):
            return Text("We have no prices of our own for these months.")
        return Text("None of our plans fits this contract.")
    if saving is None:
        return Text(
            "%(plan)s comes to %(annual)s a year.", plan=best.plan.title, annual=money(best.total)
        )
    if saving > 0:
        return _headline(comparison, saving, money)
    if best is current:
        return Text(
            "None of our other plans beats yours, at %(annual)s a year.", annual=money(best.total)
        )
    if saving == 0:
        return Text("%(plan)s would cost the same as your plan.", plan=best.plan.title)
    return Text(
        "Your plan is cheaper: %(plan)s would cost %(extra)s more a year.",
        plan=best.plan.title,
        extra=money(-saving),
    )


def _figures(comparison: Comparison, saving: int | None, money: _Money) -> Text | None:
    best, current = comparison.best, comparison.current
    if best is None:
        return _what_is_known(comparison, money)
    if comparison.footing and (saving or 0) <= 0 and (most := _largest_saving(comparison, money)):
        return most
    if current is None or saving is None or best is current:
        return None
    if saving <= 0 and not comparison.own_only:  # A retailer's headline names the dearer plan too.
        return None
    if month := comparison.footing:
        best, current = (comparison.year_as_of(year, month) for year in (best, current))
    figures = Text(
        "A year comes to %(annual)s, against %(own)s on %(current)s.",
        annual=money(best.total),
        own=money(current.total),
        current=current.plan.title,
    )
    if month:
        return Text("At the prices of %(month)s: %(figures)s", month=month, figures=figures)
    return figures


def _largest_saving(comparison: Comparison, money: _Money) -> Text | None:
    """The first plan may have no prices to set against an outdated one, while another has."""
    year = max(comparison.ranked, key=lambda each: comparison.saving(each) or 0)
    if (saving := comparison.saving(year) or 0) <= 0:
        return None
    return Text(
        "At the prices of %(month)s, the largest saving that we can state is %(saving)s a year, "
        "on %(plan)s.",
        month=comparison.footing,
        saving=money(saving),
        plan=year.plan.title,
    )


def _what_is_known(comparison: Comparison, money: _Money) -> Text | None:
    if comparison.reference:
        return None
    for year in comparison.priced:
        return Text(
            "At the prices that we have, %(plan)s comes to %(annual)s a year. %(reason)s",
            plan=year.plan.title,
            annual=money(year.total),
            reason=year.reason,
        )
    if comparison.own_only:
        return None
    return Text("We have no prices for this kind of contract in this area.")


def _caveats(comparison: Comparison, saving: int | None) -> list[Text]:
    best, current = comparison.best, comparison.current
    recommends_best = saving is None or saving > 0 or (comparison.own_only and best is not current)
    caveats = []
    if best and recommends_best:
        caveats += _caveats_on_best(comparison, best)
    cheapest = min((year.total for year in comparison.contenders), default=None)
    if any(y.total < (cheapest or 0) for y in comparison.market_alternatives):
        caveats.append(
            Text("A plan that follows the market may cost less or far more. It is listed apart.")
        )
    if current and current.annual is not None:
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
        if known and not comparison.own_only:
            caveats.append(
                Text(
                    "This rests on an assumed fuel formula. The cheapest plan whose formula is "
                    "known is %(plan)s, at %(annual)s a year.",
                    plan=known.plan.title,
                    annual=Yen(known.total),
                )
            )
        else:
            caveats.append(ASSUMED_FUEL)
    if best.grade is Grade.INFERRED:
        caveats.append(Grade.INFERRED.meaning)
    if current and current.has_cap and not best.has_cap and best.has_fuel_formula:
        caveats.append(LOSES_CAP)
    if best.follows_market:
        caveats.append(key_points.FOLLOWS_MARKET)
    if current and best is not current and (fee := current.plan.offers.leaving_fee):
        caveats.append(cost_of_leaving(fee))
    if best.plan.depends_on_time_of_day and _bands_are_estimated(comparison.situation.year):
        caveats.append(Text("It is a time-of-day plan, so this rests on when you use power."))
    return caveats


def _bands_are_estimated(year: YearOfUse) -> bool:
    while base := getattr(year, "base", None):
        year = base
    return isinstance(year, ShapedYear) or year.night_percent is None


def assumptions(book: PriceBook, comparison: Comparison) -> list[Text]:
    """List which prices were used, and everything that was assumed."""
    situation = comparison.situation
    notes = [*situation.year.notes, *_index_assumptions(book, comparison)]
    # Equipment brings a day of its own, which its notes describe.
    if _bands_are_estimated(situation.year) and any(
        y.plan.depends_on_time_of_day and not y.operation for y in comparison.priced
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
