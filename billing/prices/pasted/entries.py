"""What each row of a price table means, or why that cannot be told."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any, NamedTuple

from billing.engine.charges.bands import band_label
from billing.engine.charges.base import Per
from billing.engine.charges.energy import ENERGY, OTHER_SEASON, SUMMER
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.prices.pasted.rows import Row, joined_ranges, values_of
from billing.prices.pasted.words import Kind, Range, Section, Word
from billing.prices.price_list import price_in_words

UNCLEAR = Text("It is not clear what this price is for.")
_ELSEWHERE = Text(
    "Adjustments, the levy, discounts, fees and totals are not read from a table. "
    "Enter them by hand if they apply."
)
_CHARGE_KINDS = {"kwh": "per_kwh", "kw": "per_kw", "month": "per_month"}


class Part(Enum):
    BASIC = auto()
    BY_AMPERES = auto()
    PER_10_AMPERES = auto()
    BASIC_STEP = auto()
    PER_UNIT = auto()
    MINIMUM_BLOCK = auto()
    FLAT_BLOCK = auto()
    MINIMUM_MONTHLY = auto()
    ENERGY = auto()
    CHARGE = auto()


class Slot(NamedTuple):
    """What a price is for. A table has one price for each slot."""

    part: Part
    amperes: int | None = None
    daily: bool = False
    range: Range | None = None
    stage: int | None = None
    band: str = ""
    season: str = ""
    name: str = ""  # A further charge has a name and a kind.
    kind: str = ""

    @property
    def band_key(self) -> str:
        return "-".join(filter(None, (self.band, self.season)))


@dataclass
class Entry:
    slot: Slot
    price: Decimal
    lines: set[int] = field(default_factory=set)
    shown_on: int = 0  # The line that holds the price.


@dataclass
class Context:
    """What headings and merged cells say about the rows below them."""

    heading: Section | str | None = None  # A string is the name of a further charge.
    daily: bool = False
    band: str = ""
    season: str = ""

    def enter(self, row: Row, label: list[Word]) -> None:
        headings = [word.value for word in label if word.kind in (Kind.SECTION, Kind.CHARGE)]
        unknown = row.has(Kind.UNKNOWN)
        if headings or unknown:
            self.band = self.season = ""
            self.daily = self.daily and not headings
            if Section.ELSEWHERE in headings:
                self.heading = Section.ELSEWHERE
            elif len(set(headings)) == 1 and (label[0].kind is not Kind.UNKNOWN):
                self.heading = headings[0]
            elif headings or self.heading is not Section.ELSEWHERE:
                self.heading = None
        self.daily |= "day" in values_of(label, Kind.PER)
        if unknown:
            return
        # A band may have no name but its hours.
        hours = values_of(label, Kind.HOURS) if row.prices else []
        if bands := values_of(label, Kind.BAND) or hours[:1]:
            self.band, self.season = bands[-1], ""
        self.season = next(iter(values_of(label, Kind.SEASON)), self.season)


def slots_in(label: list[Word], context: Context, contract: Unit | None) -> list[Slot]:
    """Return what the label's price is for, or raise an `InputError` that says why not."""
    if context.heading is Section.ELSEWHERE:
        raise InputError("", _ELSEWHERE)
    if unknown := values_of(label, Kind.UNKNOWN):
        raise InputError("", not_understood(unknown))
    amperes, stage = _one(label, Kind.AMPERES), _one(label, Kind.STAGE)
    band, season = _one(label, Kind.BAND), _one(label, Kind.SEASON)
    ranges = joined_ranges(values_of(label, Kind.RANGE))
    span, per = ranges[0] if ranges else None, set(values_of(label, Kind.PER))
    if len(ranges) > 1:
        raise InputError("", UNCLEAR)
    sized = (per | {span.unit if span else None}) & {"kva", "kw"}
    of_energy = bool(stage or band or season or values_of(label, Kind.HOURS))
    if name := _one(label, Kind.CHARGE) or _name_in(context):
        units = per - {"month"} or per
        kind = _CHARGE_KINDS.get(units.pop()) if len(units) == 1 else None
        if kind and not (amperes or span or of_energy or values_of(label, Kind.SECTION)):
            return [Slot(Part.CHARGE, name=name, kind=kind)]
    elif amperes or sized or "10a" in per:
        if context.heading in (Section.BASIC, None) and not of_energy:
            return _basic_slots(amperes, span, per, sized, context, contract)
    elif slot := _unsized_slot(span, stage, per, of_energy, context):
        # Days mean something only beside hours. Alone, they may be a band that has no name.
        is_for_some_days = values_of(label, Kind.DAYS) and not values_of(label, Kind.HOURS)
        # 基本料金 最初の15kWhまで may be a minimum charge or a flat one.
        section = [Section.ENERGY, *values_of(label, Kind.SECTION)][-1]
        is_misplaced = slot.part is Part.ENERGY and section is not Section.ENERGY
        if not (is_for_some_days or is_misplaced):
            return [slot]
    raise InputError("", UNCLEAR)


def not_understood(unknown: list[str]) -> Text:
    return Text("“%(words)s” was not understood.", words=typed.shortened(" … ".join(unknown)))


def _one(label: list[Word], kind: Kind) -> Any:
    values = set(values_of(label, kind))
    if len(values) > 1:
        raise InputError("", UNCLEAR)
    return next(iter(values), None)


def _name_in(context: Context) -> str:
    return context.heading if isinstance(context.heading, str) else ""


def _basic_slots(
    amperes: tuple[int, ...] | None,
    span: Range | None,
    per: set[str],
    sized: set[str | None],
    context: Context,
    contract: Unit | None,
) -> list[Slot]:
    units = sized | ({Unit.AMPERES.value} if amperes or "10a" in per else set())
    if contract is None or contract.value not in units:
        raise InputError("", Text("This plan's contract is not in this unit."))
    if contract is Unit.AMPERES:
        if span or (amperes and len(units) > 1) or (amperes and "10a" in per):
            raise InputError("", UNCLEAR)
        part = Part.BY_AMPERES if amperes else Part.PER_10_AMPERES
        return [Slot(part, size, context.daily) for size in amperes or [10]]
    if not (amperes or context.daily or (span and span.unit not in (None, contract.value))):
        if contract.value in per and (span is None or (span.is_excess and not span.high)):
            return [Slot(Part.PER_UNIT, range=span)]
        if contract.value not in per and span and span.high:
            return [Slot(Part.BASIC_STEP, range=span)]
    raise InputError("", UNCLEAR)


def _unsized_slot(
    span: Range | None, stage: int | None, per: set[str], of_energy: bool, context: Context
) -> Slot | None:
    heading = context.heading
    if "day" in per or (context.daily and heading is Section.BASIC):
        return None
    if span and span.high and (span.low or 0) <= 1 and not of_energy and "kwh" not in per:
        blocks = {Section.MINIMUM_BLOCK: Part.MINIMUM_BLOCK, Section.FLAT_BLOCK: Part.FLAT_BLOCK}
        if heading in blocks:
            return Slot(blocks[heading], range=Range("kwh", None, span.high))
    if span or of_energy or heading is Section.ENERGY:
        if per == {"month"}:
            return None
        return Slot(Part.ENERGY, range=span, stage=stage, band=context.band, season=context.season)
    fixed = {Section.BASIC: Part.BASIC, Section.MINIMUM_MONTHLY: Part.MINIMUM_MONTHLY}
    return Slot(fixed[heading]) if heading in fixed and "kwh" not in per else None


def in_words(entry: Entry) -> Text:
    """Say what was read, for the clerk to hold against the line."""
    slot = entry.slot
    per = Per.DAY if slot.daily else Per.MONTH
    if slot.part is Part.ENERGY or slot.kind == "per_kwh":
        per = Per.KWH
    label = _name_of(slot)
    if detail := _detail_of(slot):
        label = Text("%(charge)s, %(part)s", charge=label, part=detail)
    return Text("%(where)s: %(problem)s", where=label, problem=price_in_words(entry.price, per))


def _name_of(slot: Slot) -> Text | str:
    if slot.band:
        return band_label(slot.band_key)
    if slot.season:
        return SUMMER if slot.season == "summer" else OTHER_SEASON
    names = {
        Part.MINIMUM_BLOCK: Text("Minimum charge"),
        Part.FLAT_BLOCK: Text("Flat sum for the first kWh"),
        Part.MINIMUM_MONTHLY: Text("Minimum monthly charge"),
        Part.ENERGY: ENERGY,
    }
    return slot.name or names.get(slot.part, Text("Basic charge"))


def _detail_of(slot: Slot) -> Text | str:
    if slot.part is Part.PER_10_AMPERES:
        return Text("for each 10 A")
    if slot.part is Part.PER_UNIT or slot.kind == "per_kw":
        return Text("for each further kVA or kW") if slot.range else Text("for each kVA or kW")
    if slot.range and slot.range.high:
        unit = {"kva": "kVA", "kw": "kW"}.get(slot.range.unit or "", "kWh")
        return Text("up to %(limit)s", limit=f"{slot.range.high} {unit}")
    if slot.range:
        return Text("last tier")
    if slot.stage:
        return Text("tier %(number)s", number=slot.stage)
    return f"{slot.amperes} A" if slot.amperes else ""
