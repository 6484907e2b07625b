"""Charges that follow the market: by a month's mean price, or half hour by half hour."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import cache, lru_cache, reduce
from operator import add, mul
from typing import Annotated

from billing.engine.charges.bands import hours_in_words, slots_of
from billing.engine.charges.base import FurtherCharge, Hours, Number, Per, PriceRow
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.lines import Line
from billing.engine.load import UNITS_A_KWH, HalfHours
from billing.engine.market import NO_MARKET, UNITS_A_YEN, WITH_TAX, Market, MarketMonth
from billing.engine.periods import SLOTS_A_DAY, Month, Period
from billing.engine.rates import PUBLISHED_RULE
from billing.engine.rounding import ZERO, round_to_sen, truncate_to_sen
from billing.engine.segments import Segment
from billing.engine.tariff import Tariff
from billing.engine.text import Text

_SPOT_RULE = Text("Each half hour's kWh, times that half hour's market price. Source: JEPX.")
_BY_SHAPE = Text(
    "This is an estimate: without half-hour readings, the kWh are spread over a usual day."
)
BY_MEANS = Text("Market prices are each half hour's mean for the month, not each day's own.")

_LOSS = Number(Text("Loss rate (0.069 for 6.9 percent)"), low=0, high=1, places=4, in_yen=False)
_CAP = Number(Text("Highest market price that counts (yen)"), low=0, high=1000)
_FLOOR = Number(Text("Lowest market price that counts (yen)"), low=0, high=1000)
_LAG = Number(Text("Months before the bill month"), low=0, high=12, places=0, in_yen=False)
_FACTOR = Number(Text("Multiplied by"), low=0, high=10, places=4, in_yen=False)


@dataclass(frozen=True, kw_only=True)
class MarketMean(FurtherCharge):
    kind = "market_mean"
    title = Text("Adjustment by the month's mean market price")
    follows_market = takes_published_unit = True

    lag: Annotated[int, _LAG]
    upper: Annotated[Decimal, Number(Text("Charged above (yen)"), low=0, high=1000)]
    lower: Annotated[Decimal | None, Number(Text("Refunded below (yen)"), low=0, high=1000)] = None
    cap: Annotated[Decimal | None, _CAP] = None
    factor: Annotated[Decimal, _FACTOR] = Decimal(1)
    loss: Annotated[Decimal, _LOSS] = ZERO
    hours: Annotated[tuple[str, ...], Hours(Text("Hours of the mean (empty for all day)"))] = ()

    def __post_init__(self) -> None:
        _check_loss(self.loss)
        if self.lower is not None and self.lower > self.upper:
            problem = Text("The price for refunds cannot be above the price for charges.")
            raise InputError("lower", problem)
        for hours in self.hours:
            slots_of(hours, "hours")
        if not self.factor:
            raise InputError("factor", Text("The factor must be above zero."))

    def market_months(self, bill_month: Month, period: Period) -> list[Month]:
        return [bill_month.plus(-self.lag)]

    def lines_in(self, segment: Segment) -> list[Line]:
        if (published := self._published(segment)) is not None:
            return self._on_every_kwh(segment, published, PUBLISHED_RULE)
        prices = _market_of(segment).prices_for(segment.rates.month.plus(-self.lag))
        return self._on_every_kwh(segment, *_mean_unit(self, prices))

    def notes_in(self, segment: Segment) -> list[Text]:
        if self._published(segment) is not None:
            return []
        return _market_of(segment).notes_on(self.market_months(segment.rates.month, segment.period))

    def _published(self, segment: Segment) -> Decimal | None:
        known = segment.rates.charge_units.get(self.name)
        return known.unit if known and known.month == segment.rates.month else None

    def price_rows(self, tariff: Tariff, unit: Unit) -> list[PriceRow]:
        about = Text(
            "%(charge)s follows the mean market price (JEPX, before tax) of the month "
            "%(lag)s before the bill's.",
            charge=self.label,
            lag=self.lag,
        )
        rows = [PriceRow(about), *_limit_rows(self, None, self.cap)]
        if self.hours:
            hours = Text(
                "%(charge)s: mean of %(hours)s", charge=self.label, hours=hours_in_words(self.hours)
            )
            rows.append(PriceRow(hours))
        if self.factor != 1:
            factor = Text(
                "%(charge)s: market price × %(factor)s", charge=self.label, factor=str(self.factor)
            )
            rows.append(PriceRow(factor))
        above = Text("%(charge)s: charged above", charge=self.label)
        rows.append(PriceRow(above, self.upper, Per.KWH))
        if self.lower is not None:
            below = Text("%(charge)s: refunded below", charge=self.label)
            rows.append(PriceRow(below, self.lower, Per.KWH))
        return rows + _loss_rows(self, self.loss)


@lru_cache(maxsize=2048)
def _mean_unit(charge: MarketMean, month: MarketMonth) -> tuple[Decimal, Text]:
    """Return the unit, and the rule that names the price behind it."""
    slots = {slot for hours in charge.hours for slot in slots_of(hours)} or range(SLOTS_A_DAY)
    prices = [price for slot in slots for price in month.prices[slot::SLOTS_A_DAY]]
    # Dividing last keeps a mean that falls on half a sen exact.
    total, count = Decimal(sum(prices)) / UNITS_A_YEN, len(prices)
    if charge.cap is not None:
        total = min(total, charge.cap * count)
    price = round_to_sen(total * charge.factor / count)

    outside = max(price - charge.upper, ZERO)
    if charge.lower is not None and price < charge.lower:
        outside = price - charge.lower
    unit = (outside * WITH_TAX / (1 - charge.loss)).quantize(Decimal("0.001"), ROUND_HALF_UP)
    rule = Text(
        "The unit follows the mean market price of %(month)s, counted as %(price)s yen per kWh. "
        "Source: JEPX.",
        month=month.month,
        price=str(price),
    )
    return unit + ZERO, rule


@dataclass(frozen=True, kw_only=True)
class Spot(FurtherCharge):
    kind = "spot"
    title = Text("Market price of each half hour")
    follows_market = by_time_of_day = by_segment = True

    loss: Annotated[Decimal, _LOSS]
    floor: Annotated[Decimal | None, _FLOOR] = None
    cap: Annotated[Decimal | None, _CAP] = None

    def __post_init__(self) -> None:
        _check_loss(self.loss)
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise InputError("floor", Text("The lowest price cannot be above the highest."))

    def unit_at(self, price: Decimal) -> Decimal:
        """Return what a kWh costs the customer when the market is at this price."""
        if self.floor is not None:
            price = max(price, self.floor)
        if self.cap is not None:
            price = min(price, self.cap)
        return round_to_sen(round_to_sen(price / (1 - self.loss)) * WITH_TAX)

    def market_months(self, bill_month: Month, period: Period) -> list[Month]:
        return [month for month, _first, _end in _days_by_month(period)]

    def lines_in(self, segment: Segment) -> list[Line]:
        market, kwh = _market_of(segment), segment.usage.kwh
        if readings := segment.load.in_half_hours():
            yen = self.cost_of(readings, market, segment.period)
        else:
            shape, sen = segment.load.in_day_shape(), 0
            for month, first, end in _days_by_month(segment.period):
                units = _sums_by_slot(self, market.prices_for(month), first, end)
                sen += sum(map(mul, shape, units))
            yen = Decimal(sen * kwh) / (100 * sum(shape) * segment.period.days)
        return [Line(self.code, self.label, _SPOT_RULE, truncate_to_sen(yen), kwh, "kWh")]

    def cost_of(self, readings: HalfHours, market: Market, period: Period) -> Decimal:
        """Return the unrounded yen. Readings of another year are laid over the period's days."""
        by_month = [
            _units_of_days(self, market.prices_for(month), first, end)
            for month, first, end in _days_by_month(period)
        ]
        units = reduce(add, by_month)  # Unlike `sum`, this does not copy a single month.
        while len(units) < len(readings.units):  # They may be of a leap year.
            units = units + units[-SLOTS_A_DAY:]
        return Decimal(sum(map(mul, readings.units, units))) / (100 * UNITS_A_KWH)

    def notes_in(self, segment: Segment) -> list[Text]:
        market, months = (
            _market_of(segment),
            self.market_months(segment.rates.month, segment.period),
        )
        notes = market.notes_on(months)
        if not segment.load.in_half_hours():
            notes.append(_BY_SHAPE)
        elif any(market.prices_for(month).is_mean for month in months):
            notes.append(BY_MEANS)
        return notes

    def price_rows(self, tariff: Tariff, unit: Unit) -> list[PriceRow]:
        about = Text(
            "%(charge)s follows the market price (JEPX, before tax) of each half hour.",
            charge=self.label,
        )
        limits = _limit_rows(self, self.floor, self.cap)
        return [PriceRow(about), *limits, *_loss_rows(self, self.loss)]


@lru_cache(maxsize=512)
def _units_in_sen(charge: Spot, month: MarketMonth) -> list[int]:
    """A list is quicker to multiply than an array, which makes an int of each item afresh."""
    return list(map(_converter_to_sen(charge), month.prices))


@lru_cache(maxsize=64)
def _converter_to_sen(charge: Spot) -> Callable[[int], int]:
    """Prices recur from month to month, so each one's unit is worked out and stored once."""
    return cache(lambda price: int(charge.unit_at(Decimal(price) / UNITS_A_YEN) * 100))


def _units_of_days(charge: Spot, month: MarketMonth, first: int, end: int) -> list[int]:
    """Days count from 0. The month's last day serves for any that it lacks."""
    units = _units_in_sen(charge, month)
    if first == 0 and end * SLOTS_A_DAY == len(units):
        return units
    found = units[first * SLOTS_A_DAY : end * SLOTS_A_DAY]
    return found + units[-SLOTS_A_DAY:] * (end - first - len(found) // SLOTS_A_DAY)


@lru_cache(maxsize=2048)
def _sums_by_slot(charge: Spot, month: MarketMonth, first: int, end: int) -> Sequence[int]:
    units = _units_of_days(charge, month, first, end)
    return [sum(units[slot::SLOTS_A_DAY]) for slot in range(SLOTS_A_DAY)]


@lru_cache(maxsize=1024)
def _days_by_month(period: Period) -> list[tuple[Month, int, int]]:
    """Return each month of the period, with its first day and its end, counted from 0."""
    first, last = Month.of(period.start), Month.of(period.last_day)
    return [
        (
            month,
            period.start.day - 1 if month == first else 0,
            period.last_day.day if month == last else month.days,
        )
        for month in first.through(last)
    ]


def _market_of(segment: Segment) -> Market:
    if segment.rates.market is None:
        raise InputError("area", NO_MARKET)
    return segment.rates.market


def _check_loss(loss: Decimal) -> None:
    if loss > Decimal("0.5"):
        raise InputError("loss", Text("The loss rate is a fraction: 0.069 for 6.9 percent."))


def _limit_rows(
    charge: FurtherCharge, floor: Decimal | None, cap: Decimal | None
) -> Iterator[PriceRow]:
    if floor is not None:
        label = Text("%(charge)s: lowest market price that counts", charge=charge.label)
        yield PriceRow(label, floor, Per.KWH)
    if cap is None:
        yield PriceRow(Text("%(charge)s has no upper limit.", charge=charge.label))
    else:
        label = Text("%(charge)s: highest market price that counts", charge=charge.label)
        yield PriceRow(label, cap, Per.KWH)


def _loss_rows(charge: FurtherCharge, loss: Decimal) -> list[PriceRow]:
    label = Text("%(charge)s: loss rate", charge=charge.label)
    return [PriceRow(label, loss * 100, Per.HUNDRED)] if loss else []
