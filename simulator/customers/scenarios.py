"""What a customer's record says of a supply point, as a scenario."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.plans import Use
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.parsing.schema import ContractSize
from billing.prices.sheets import SHEET_SLUG
from simulator.comparison.scenario import Scenario
from simulator.comparison.stated_usage import TwelveMonths
from simulator.models import SupplyPoint
from simulator.places.prefectures import PREFECTURES
from simulator.usage.shapes import Profile, seasonal_shape


def scenario_of(point: SupplyPoint) -> Scenario:
    area, use, agreed = Area(point.area), Use(point.use), point.agreed_prices
    at_home = (
        each.code
        for each in PREFECTURES.values()
        if point.customer.address.startswith(each.name.ja) and area in each.areas
    )
    return Scenario(
        area=area,
        prefecture=next(at_home, None),
        use=use,
        contract=ContractSize.of(point.contract),
        current_plan=SHEET_SLUG if agreed else point.plan.slug if point.plan else None,
        price_sheet=agreed.price_sheet if agreed else None,
        options=point.options,
        usage=recorded_months(point.usage, area, use) if point.usage else None,
    )


def record_problems(book: PriceBook, point: SupplyPoint) -> list[InputError]:
    """List what the catalogue makes wrong in a stored record. It may have changed since."""
    problems = [
        InputError("options", vanished(slug)) for slug in point.options if slug not in book.options
    ]
    return [problem, *problems] if (problem := point.billing_problem(book)) else problems


def vanished(option: str) -> Text:
    return Text(
        "The option “%(option)s” is no longer in the catalogue, so it is left out.", option=option
    )


def recorded_months(usage: Mapping[str, int], area: Area, use: Use) -> TwelveMonths:
    kwh = tuple(map(Decimal, kwh_in(range(1, 13), usage, area, use)))
    return TwelveMonths(kwh=kwh, recorded_months=len({month[-2:] for month in usage}))


def kwh_in(months: Iterable[int], usage: Mapping[str, int], area: Area, use: Use) -> list[int]:
    """Return the latest figure for each of these months. The seasonal shape fills any gaps."""
    known = {int(month[-2:]): usage[month] for month in sorted(usage)}
    if not known:
        raise InputError("usage", Text("No usage is recorded for this supply point."))
    if len(known) == 12:
        return [known[number] for number in months]
    shape = seasonal_shape(area, Profile.LIGHTING if use is Use.LIGHTING else Profile.POWER)
    mean = sum(known.values()) / sum([shape[number - 1] for number in known], Decimal(0))
    return [known[n] if n in known else round_half_up(mean * shape[n - 1]) for n in months]
