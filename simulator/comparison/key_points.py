"""What must stand beside the answer, and may never be folded away."""

from collections.abc import Iterator
from decimal import Decimal

from billing.engine.rounding import round_half_up
from billing.engine.terms import ASSUMED_ADJUSTMENT
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.freshness import staleness
from simulator.comparison.outdated import OutdatedWinner, outdated_winner
from simulator.comparison.ranking import Comparison, PlanYear

FOLLOWS_MARKET = Text("It follows the market, so another year may cost far more.")
OURS_ONLY = Text("We compare only our own plans with yours. Other retailers may cost less.")
# Sales that imply panels this far from the stated size, or from any home's, are probably a slip.
_SIZE_FACTOR, _USUAL_KW = Decimal("1.5"), (Decimal(2), Decimal(11))


def about(yen: int) -> Text:
    step = 100 if yen >= 1000 else 10 if yen >= 100 else 1
    return Text("about %(amount)s", amount=Yen(round_half_up(Decimal(yen) / step) * step))


def warnings(comparison: Comparison) -> Iterator[Text]:
    """Yield whatever would make the headline mislead, if it were read alone."""
    situation, current, best = comparison.situation, comparison.current, comparison.best
    if comparison.book and (age := staleness(comparison.book, situation)):
        yield age
    yield from situation.doubts
    if current and current.annual is None:
        yield Text(
            "No saving is stated, because your plan cannot be priced. %(reason)s",
            reason=current.reason,
        )
    elif situation.current_is_unmatched:
        yield Text(
            "No saving is stated, because the prices that we have for your plan do not give "
            "your bill's total."
        )
    elif comparison.footing and best and comparison.saving(best) is not None:
        yield Text(
            "We know your plan's prices only until %(month)s, so the difference is worked out "
            "with both plans at that month's prices.",
            month=comparison.footing,
        )
    elif comparison.footing:
        yield Text(
            "Your plan is priced as it was until %(month)s. It has been repriced since: "
            "for a true saving, enter the prices on your bill.",
            month=comparison.footing,
        )
    if not comparison.own_only and (winner := outdated_winner(comparison)):
        yield _on_outdated_winner(winner)


def _on_outdated_winner(winner: OutdatedWinner) -> Text:
    values = {"plan": winner.plan.title, "month": winner.month}
    if winner.saving is None:
        return Text(
            "Ask about %(plan)s too. It was the cheapest at the prices of %(month)s, but we do "
            "not know its new ones.",
            **values,
        )
    return Text(
        "Ask about %(plan)s too. At the prices of %(month)s it saved the most, %(saving)s a "
        "year, but we do not know its new ones.",
        saving=about(winner.saving),
        **values,
    )


def equipment(comparison: Comparison, year: PlanYear) -> Iterator[Text]:
    if year.operation is None:
        return
    if income := comparison.export_income(year):
        yield Text(
            "These bills count your equipment. In that year, selling brings in %(income)s too.",
            income=about(income),
        )
    else:
        yield Text("These bills count your equipment.")
    home = year.operation.home
    if home.panels and (kw := home.fitted_kw) is not None:
        stated = home.panels.kw
        low, high = (stated / _SIZE_FACTOR, stated * _SIZE_FACTOR) if stated else _USUAL_KW
        if not low <= kw <= high:
            yield Text(
                "What you sold suggests about %(kw)s kW of panels. Check the kWh, and whether "
                "they are a month's or a year's.",
                kw=round(kw, 1),
            )
    contract = comparison.situation.contract
    if contract and year.operation.peak_kw > contract.load_kw:
        yield Text(
            "You would draw up to %(kw)s kW, which is more than your %(contract)s allows. "
            "A larger contract costs more.",
            kw=round(year.operation.peak_kw, 1),
            contract=contract,
        )


def price_risk(comparison: Comparison, year: PlanYear) -> Iterator[Text]:
    """A saving is never claimed without saying that the price has no cap (景品表示法 5)."""
    charges = year.further_charges
    if year.follows_market:
        yield FOLLOWS_MARKET
    elif any(charge.takes_published_unit for charge in charges):
        yield Text("The retailer sets part of its price each month, so it may rise.")
    if year.has_fuel_formula and not year.has_cap:
        if year.plan.adjustments_assumed:
            yield Text("Its fuel adjustment is our estimate. If fuel gets dearer, it has no cap.")
        elif comparison.current and comparison.current.has_cap:
            yield Text("If fuel gets dearer, it has no cap. Your plan has one.")
        else:
            yield Text("If fuel gets dearer, it has no cap.")
    elif year.plan.adjustments_assumed:
        yield ASSUMED_ADJUSTMENT
    elif year.has_cap and not charges:
        yield Text("If fuel gets dearer, a cap limits the rise.")
