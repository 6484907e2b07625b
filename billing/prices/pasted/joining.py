"""Joins a table's entries into the fields of `Prices`.

Each part of the tariff must come out whole, since tiers with one missing would still make a bill.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from billing.engine.charges.base import FurtherCharge
from billing.engine.charges.basic import in_proportion
from billing.engine.contract import STANDARD_AMPERES
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.prices.charge_kinds import charge_data
from billing.prices.pasted import schedule
from billing.prices.pasted.entries import Entry, Part, Slot
from billing.prices.sheets import Prices, TierSheet

Fields = dict[str, Any]

_MIXED = Text("These lines price the same charge in different ways. Paste one plan at a time.")
BROKEN = Text("These steps do not join up. One is missing, or was not understood.")
_NO_HOURS = Text(
    "The bands' hours are missing, or do not cover each day exactly once. "
    "Write them after each band's name, like 夜間 23時～7時."
)


@dataclass
class Joiner:
    """Each method returns fields, or raises an `InputError` that applies to all its entries."""

    current: Prices | None
    hours: list[schedule.Hours]
    block_kwh: int = 0
    borrowed: list[Text] = field(default_factory=list)  # What the fields took from elsewhere.
    used_hours: bool = False

    def basic(self, entries: list[Entry]) -> Fields:
        parts = {entry.slot.part for entry in entries}
        if parts == {Part.BASIC}:
            return {"basic": entries[0].price}
        if parts <= {Part.BASIC_STEP, Part.PER_UNIT}:
            return {"basic_steps": _steps(entries)}
        daily = {entry.slot.daily for entry in entries}
        if parts <= {Part.BY_AMPERES, Part.PER_10_AMPERES} and len(daily) == 1:
            name = "daily_basic_by_amperes" if daily.pop() else "basic_by_amperes"
            return {name: self._by_amperes(entries)}
        raise InputError("", _MIXED)

    def _by_amperes(self, entries: list[Entry]) -> Fields:
        listed = {e.slot.amperes: e.price for e in entries if e.slot.part is Part.BY_AMPERES}
        per_10 = [entry.price for entry in entries if entry.slot.part is Part.PER_10_AMPERES]
        now = self.current
        offered = now and (now.basic_by_amperes or now.daily_basic_by_amperes)
        prices: dict[Any, Any] = listed
        if per_10:
            sizes = sorted(offered or STANDARD_AMPERES)
            prices = in_proportion(per_10[0], sizes) | listed
            note = Text(
                "The sizes on offer, %(sizes)s A, are not from the table. "
                "Each is priced in proportion to 10 A, rounded to the sen.",
                sizes=", ".join(map(str, sizes)),
            )
            self.borrowed.append(note)
        elif listed.keys() == {10}:
            problem = Text("If this is the price for each 10 A, write 10Aにつき.")
            raise InputError("", problem)
        elif dropped := sorted(set(offered or ()) - listed.keys()):
            note = Text(
                "No price was read for %(sizes)s A, so the draft no longer offers that size.",
                sizes=", ".join(map(str, dropped)),
            )
            self.borrowed.append(note)
        return {str(size): prices[size] for size in sorted(prices)}

    def block(self, entries: list[Entry]) -> Fields:
        slot = entries[0].slot
        if len(entries) > 1 or not (slot.range and slot.range.high):
            raise InputError("", _MIXED)
        self.block_kwh = slot.range.high
        name = "minimum_block" if slot.part is Part.MINIMUM_BLOCK else "flat_block"
        return {name: {"kwh": self.block_kwh, "yen": entries[0].price}}

    def minimum_monthly(self, entries: list[Entry]) -> Fields:
        return {"minimum_monthly": entries[0].price}

    def charges(self, entries: list[Entry]) -> Fields:
        english = {each.name: each.name_en for each in self.current.charges} if self.current else {}
        pasted = [
            {
                "kind": entry.slot.kind,
                "name": entry.slot.name,
                "name_en": english.get(entry.slot.name, ""),
                "price": entry.price,
            }
            for entry in entries
        ]
        return {"charges": [*map(charge_data, charges_kept(self.current, entries)), *pasted]}

    def energy(self, entries: list[Entry]) -> Fields:
        by_band = defaultdict(list)
        for entry in entries:
            by_band[entry.slot.band_key].append(entry)
        if all(entry.slot.band for entry in entries):
            return {"bands": self._bands(by_band)}
        if by_band.keys() == {""}:
            known = self.current.tiers if self.current else None
            return {"tiers": self._tiers(entries, known, self.block_kwh)}
        if any(entry.slot.band or not entry.slot.season for entry in entries):
            raise InputError("", _MIXED)
        tiered = any(entry.slot.range or entry.slot.stage for entry in entries)
        if tiered or by_band.keys() != {"summer", "other"}:
            problem = Text("Prices by season need one price for summer and one for the rest.")
            raise InputError("", problem)
        return {"seasons": {entry.slot.season: entry.price for entry in entries}}

    def _tiers(
        self, entries: list[Entry], known: list[TierSheet] | None, start: int = 0
    ) -> list[Fields]:
        if all(entry.slot.range for entry in entries):
            if some := self._some_tiers(entries, known or [], start):
                return some
            ordered = _chained(entries, start)
            if _high(ordered[-1]):
                raise InputError("", BROKEN)
            return [{"up_to": _high(entry), "price": entry.price} for entry in ordered]
        stages = [None if entry.slot.range else entry.slot.stage for entry in entries]
        if stages == [None]:
            return [{"price": entries[0].price}]
        if stages != list(range(1, len(entries) + 1)):
            raise InputError("", BROKEN)
        if len(known or ()) != len(entries) or not known:
            problem = Text("The table does not say where the tiers end. Add it, like 120kWhまで.")
            raise InputError("", problem)
        limits = ", ".join(str(tier.up_to) for tier in known[:-1])
        self.borrowed.append(Text("The tiers' limits are kept: %(limits)s kWh.", limits=limits))
        return [{"up_to": t.up_to, "price": e.price} for t, e in zip(known, entries, strict=True)]

    def _some_tiers(self, entries: list[Entry], known: list[TierSheet], start: int) -> list[Fields]:
        """Fill in the other tiers, if the table gives only some and names each as it is now."""
        floors = [start, *(tier.up_to or 0 for tier in known)]
        floor_of = {tier.up_to: floor for tier, floor in zip(known, floors, strict=False)}
        prices = {_high(entry): entry.price for entry in entries}
        if not (len(prices) == len(entries) and prices.keys() < floor_of.keys()):
            return []
        for entry in entries:
            low = entry.slot.range and entry.slot.range.low
            if (start if low is None else low) - floor_of[_high(entry)] not in (0, 1):
                return []
        for tier in known:
            if tier.up_to not in prices:
                note = Text("The price from %(kwh)s kWh is kept.", kwh=floor_of[tier.up_to])
                self.borrowed.append(note)
        return [{"up_to": t.up_to, "price": prices.get(t.up_to, t.price)} for t in known]

    def _bands(self, by_band: dict[str, list[Entry]]) -> list[Fields]:
        sheets = (self.current and self.current.bands) or []
        known = schedule.shares_of(sheets)
        bands = {key: (each[0].slot.band, each[0].slot.season) for key, each in by_band.items()}
        shares = schedule.share_out(bands, self.hours)
        self.used_hours = shares is not None
        if shares is None:
            if bands.keys() != known.keys():
                raise InputError("", _NO_HOURS)
            shares = known
            self.borrowed.append(Text("The time bands' hours, days and months are kept."))
        joined = []
        for key, cells in shares.items():
            # A band that has not moved keeps its name, which the API and saved quotes use.
            same = next((name for name in known if known[name] == cells), None)
            name = same if same and same not in shares else key
            old = [sheet for sheet in sheets if sheet.name == same]
            tiers = self._tiers(by_band[key], old[0].tiers if old else None)
            prices = {"tiers": tiers} if len(tiers) > 1 else {"price": tiers[0]["price"]}
            times = [{"hours": s.hours, "days": s.days, "months": s.months} for s in old]
            joined += [{"name": name} | prices | t for t in times or schedule.as_sheets(cells)]
        return joined


def charges_kept(current: Prices | None, entries: list[Entry]) -> list[FurtherCharge]:
    """A pasted charge replaces the one of that name. Where several share it, the kind decides."""
    known = current.charges if current else []
    names = [each.name for each in known]

    def replaces(slot: Slot, old: FurtherCharge) -> bool:
        return slot.name == old.name and (slot.kind == old.kind or names.count(old.name) == 1)

    return [old for old in known if not any(replaces(entry.slot, old) for entry in entries)]


def _high(entry: Entry) -> int | None:
    return entry.slot.range.high if entry.slot.range else None


def _chained(entries: list[Entry], start: int) -> list[Entry]:
    """Return the entries in order, if each begins where the one before it ends."""
    ordered = sorted(entries, key=lambda entry: (_high(entry) is None, _high(entry)))
    reached: int | None = start
    for entry in ordered:
        span = entry.slot.range
        if reached is None:
            raise InputError("", BROKEN)
        if span and not (reached or span.high or span.low is not None):  # 上記超過, of nothing.
            raise InputError("", BROKEN)
        if span and span.low is not None and span.low not in (reached, reached + 1):
            raise InputError("", BROKEN)
        if span and span.high and span.high <= reached:
            raise InputError("", BROKEN)
        reached = _high(entry)
    return ordered


def _steps(entries: list[Entry]) -> list[Fields]:
    if len(entries) > 1 and not all(entry.slot.range for entry in entries):
        raise InputError("", _MIXED)
    if len(entries) == 1 and entries[0].slot.range and not _high(entries[0]):
        raise InputError("", BROKEN)
    return [
        {"up_to": _high(entry), "yen": entry.price} if _high(entry) else {"per_unit": entry.price}
        for entry in _chained(entries, 0)
    ]
