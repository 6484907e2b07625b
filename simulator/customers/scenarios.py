"""From stored supply points to what the engine and the comparison take."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from django.db.models import QuerySet

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from simulator.comparison.ranking import Situation, next_month, standing_discounts
from simulator.models import SupplyPoint
from simulator.usage.shapes import Profile, seasonal_shape
from simulator.usage.year import ShapedYear

_CHUNK = 2000


def situations(
    book: PriceBook, points: QuerySet[SupplyPoint], first_month: Month | None = None
) -> Iterator[tuple[SupplyPoint, Situation]]:
    """Streams, in one query, the points of which enough is known to compare plans."""
    first_month = first_month or next_month()
    plans: dict[object, Plan | None] = {}
    for point in points.select_related("customer", "plan", "agreed_prices").iterator(_CHUNK):
        key = point.plan_id, point.agreed_prices_id, point.area, point.use
        try:
            if key not in plans:
                plans[key] = _plan_of(book, point)
            yield point, _situation(book, point, plans[key], first_month)
        except InputError:
            continue


def year_of(usage: Mapping[str, int], area: Area, use: Use) -> ShapedYear:
    """The latest figure for each month of the year. The seasonal shape fills the gaps."""
    kwh = kwh_in(range(1, 13), usage, area, use)
    recorded = len({month[-2:] for month in usage})
    if recorded == 12:
        return ShapedYear(tuple(map(Decimal, kwh)))
    note = Text(
        "Usage is recorded for %(count)s of the 12 months. "
        "The rest is estimated from the area's seasonal pattern.",
        count=recorded,
    )
    return ShapedYear(tuple(map(Decimal, kwh)), notes=(note,))


def kwh_in(months: Iterable[int], usage: Mapping[str, int], area: Area, use: Use) -> list[int]:
    """`year_of`, for only these months of the year."""
    known = {int(month[-2:]): usage[month] for month in sorted(usage)}
    if not known:
        raise InputError("usage", Text("No usage is recorded for this supply point."))
    shape = seasonal_shape(area, Profile.LIGHTING if use is Use.LIGHTING else Profile.POWER)
    mean = sum(known.values()) / sum([shape[number - 1] for number in known], Decimal(0))
    return [known[n] if n in known else round_half_up(mean * shape[n - 1]) for n in months]


def _plan_of(book: PriceBook, point: SupplyPoint) -> Plan | None:
    """None also for a plan that has no published prices."""
    if point.agreed_prices:
        return point.agreed_prices.plan(book, Area(point.area), Use(point.use))
    return book.plans.get(point.plan.slug) if point.plan else None


def _situation(
    book: PriceBook, point: SupplyPoint, plan: Plan | None, first_month: Month
) -> Situation:
    area, use = Area(point.area), Use(point.use)
    return Situation(
        area=area,
        contract=point.contract,
        year=year_of(point.usage, area, use),
        first_month=first_month,
        use=use,
        current_plan=plan,
        options=standing_discounts(book, plan).union(point.options),
    )
