"""Energy charges (電力量料金) by tier and by season. Time bands are in `bands`."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from billing.engine.charges.base import BillStep, Per, PriceRow
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.lines import Line, per_kwh, sum_of
from billing.engine.load import Load
from billing.engine.periods import Period, Ratio, summer_days
from billing.engine.rounding import ZERO
from billing.engine.text import Text
from billing.engine.usage import Usage

if TYPE_CHECKING:
    from billing.engine.segments import Segment
    from billing.engine.tariff import Tariff

ENERGY = Text("Energy charge")
FLAT_RULE = Text("The kWh used, times the price per kWh.")
TIER_RULE = Text("Only the kWh that fall within a tier are charged at that tier's price.")
SUMMER = Text("Energy charge, summer")
OTHER_SEASON = Text("Energy charge, other seasons")
SEASON_RULE = Text(
    "Summer is 1 July to 30 September. A period across the edge is split by days, "
    "unless the meter shows the split."
)


class EnergyCharge:
    __slots__ = ()
    step = BillStep.ENERGY
    by_time_of_day = False
    by_season = False

    @property
    def meter_names(self) -> Collection[str]:
        """The time bands or seasons whose kWh are priced apart."""
        return ()

    @property
    def varies_by_month(self) -> bool:
        return False

    def measure(self, load: Load) -> Usage:
        """Ask the load for its kWh, divided in the way that this charge prices them."""
        return load.in_total()

    def lines(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> list[Line]:
        """`block_kwh` is the month's use that a minimum charge already pays for."""
        raise NotImplementedError

    def yen_for(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> Decimal:
        """Return what `lines` come to. A subclass may know that sooner."""
        return sum_of(self.lines(usage, period, ratio, block_kwh))

    def lines_in(self, segment: "Segment") -> list[Line]:
        return self.lines(segment.usage, segment.period, segment.ratio, segment.tariff.block_kwh)

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        raise NotImplementedError


class Tier(NamedTuple):
    up_to: int | None  # It counts from 0 kWh, and is None on the last tier.
    price: Decimal


class _Span(NamedTuple):
    """A tier as it falls in one period."""

    floor: int
    ceiling: int | None
    label: Text
    rule: Text
    price: Decimal
    when_full: Line | None


class _Step(NamedTuple):
    """Above `floor`, a month's lines come to `start` and `price` for each kWh."""

    floor: int
    start: Decimal
    price: Decimal


@dataclass(frozen=True, slots=True)
class Tiered(EnergyCharge):
    tiers: tuple[Tier, ...]
    label: Text = ENERGY
    # An unprorated month's tiers never vary, so they are kept, by the kWh of the minimum block.
    _monthly_spans: dict[int, tuple[_Span, ...]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )
    _monthly_steps: dict[int, list[_Step]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        if not self.tiers:
            raise InputError("tiers", Text("There is no energy price."))
        *bounded, last = (tier.up_to for tier in self.tiers)
        if last is not None:
            raise InputError(
                "tiers",
                Text("Use above %(kwh)s kWh has no price. Leave the last tier open.", kwh=last),
            )
        if any(
            lower is None or upper is None or lower >= upper
            for lower, upper in pairwise([0, *bounded])
        ):
            raise InputError(
                "tiers", Text("The tiers overlap. Each must end above the one before it.")
            )

    def lines(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> list[Line]:
        if usage.by_band is not None:
            raise InputError(
                "kwh_by_band", Text("This plan has no time bands. Give the total kWh.")
            )
        return self.lines_for(usage.kwh, ratio, block_kwh)

    def lines_for(self, kwh: int, ratio: Ratio, block_kwh: int = 0) -> list[Line]:
        if ratio.days != ratio.of:
            spans = self._spans(ratio, block_kwh)
        elif not (spans := self._monthly_spans.get(block_kwh, ())):
            spans = self._monthly_spans[block_kwh] = self._spans(ratio, block_kwh)
        lines = []
        for floor, ceiling, label, rule, price, when_full in spans:
            if when_full and ceiling and kwh >= ceiling:
                lines.append(when_full)
            elif kwh > floor:
                lines.append(per_kwh("energy", label, rule, kwh - floor, price))
                break  # No kWh are left for the tiers above.
        return lines

    def yen_for(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> Decimal:
        if usage.by_band is None and ratio.days == ratio.of:
            return self.yen_a_month(usage.kwh, block_kwh)
        return sum_of(self.lines(usage, period, ratio, block_kwh))

    def yen_a_month(self, kwh: int, block_kwh: int = 0) -> Decimal:
        for floor, start, price in self._monthly_steps.get(block_kwh) or self._steps(block_kwh):
            if kwh > floor:
                return start + price * kwh
        return ZERO

    def _steps(self, block_kwh: int) -> list[_Step]:
        """Read the steps, highest first, off the lines of a whole month."""
        whole, steps = Ratio(1, 1), []
        for span in reversed(self._spans(whole, block_kwh)):
            below = sum_of(self.lines_for(span.floor, whole, block_kwh))
            steps.append(_Step(span.floor, below - span.price * span.floor, span.price))
        self._monthly_steps[block_kwh] = steps
        return steps

    def _spans(self, ratio: Ratio, block_kwh: int) -> tuple[_Span, ...]:
        """Each tier's width is prorated and rounded on its own (RZ App. 5(1)ロ)."""
        spans = []
        monthly_floor, floor = block_kwh, ratio.width(block_kwh)
        for up_to, price in self.tiers:
            if up_to is None:
                label, rule = (
                    _tier_label(self.label, floor, None),
                    TIER_RULE if floor else FLAT_RULE,
                )
                spans.append(_Span(floor, None, label, rule, price, None))
                break
            ceiling = floor + ratio.width(up_to - monthly_floor)
            if ceiling > floor:
                label = _tier_label(self.label, floor, ceiling)
                when_full = per_kwh("energy", label, TIER_RULE, ceiling - floor, price)
                spans.append(_Span(floor, ceiling, label, TIER_RULE, price, when_full))
            monthly_floor, floor = up_to, ceiling
        return tuple(spans)

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        return [
            PriceRow(span.label, span.price, Per.KWH, (self.label, number), span.ceiling)
            for number, span in enumerate(self._spans(Ratio(1, 1), tariff.block_kwh))
        ]


def _tier_label(charge: Text, floor: int, ceiling: int | None) -> Text:
    if ceiling is None:
        return (
            Text("%(charge)s, over %(floor)s kWh", charge=charge, floor=floor) if floor else charge
        )
    if floor == 0:
        return Text("%(charge)s, first %(ceiling)s kWh", charge=charge, ceiling=ceiling)
    return Text(
        "%(charge)s, %(floor)s–%(ceiling)s kWh", charge=charge, floor=floor, ceiling=ceiling
    )


@dataclass(frozen=True, slots=True)
class Seasonal(EnergyCharge):
    summer: Decimal
    other: Decimal

    by_season = varies_by_month = True
    meter_names = ("summer", "other")

    def measure(self, load: Load) -> Usage:
        return load.in_seasons()

    def lines_in(self, segment: "Segment") -> list[Line]:
        usage, period = segment.usage, segment.period
        if segment.suspension and usage.kwh and not usage.by_band:
            # Nothing is used while supply is suspended, so those days weigh in neither season.
            days = summer_days(period) - summer_days(segment.suspension)
            usage = usage.split_by_season(days, segment.ratio.days - days)
        return self.lines(usage, period, segment.ratio, 0)

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        return [PriceRow(SUMMER, self.summer, Per.KWH), PriceRow(OTHER_SEASON, self.other, Per.KWH)]

    def lines(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> list[Line]:
        """Split by days, unless a meter gave the kWh of each season (SE §25, RZ §6(5)ロ)."""
        if usage.by_band is None:
            days = summer_days(period)
            summer_kwh = usage.split(days, period.days - days)[0].kwh
        elif usage.by_band.keys() <= {"summer", "other"}:
            summer_kwh = usage.by_band.get("summer", 0)
        else:
            raise InputError(
                "kwh_by_band", Text("This plan's bands are: %(bands)s.", bands="summer, other")
            )
        seasons = (
            (SUMMER, summer_kwh, self.summer),
            (OTHER_SEASON, usage.kwh - summer_kwh, self.other),
        )
        return [
            per_kwh("energy", label, SEASON_RULE, kwh, price)
            for label, kwh, price in seasons
            if kwh
        ]
