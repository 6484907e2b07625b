"""Reads a pasted table, and accounts for every line of it and for all that it left out."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from pydantic import create_model

from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import Strict, validated
from billing.prices.pasted import schedule
from billing.prices.pasted.entries import (
    Context,
    Entry,
    Part,
    Slot,
    in_words,
    not_understood,
    slots_in,
)
from billing.prices.pasted.joining import BROKEN, Fields, Joiner, charges_kept
from billing.prices.pasted.rows import Row, chosen_price, columns_of, rows_of, values_of
from billing.prices.pasted.words import Kind, tidied, unwrapped, words_of
from billing.prices.price_list import SECTIONS
from billing.prices.sheets import Prices

_HALF_BASIC = re.compile(
    r"(?:まったく|全く|(?<![0-9])0kWh).{0,60}(?:半額|50%)(?!.{0,6}(?:ません|ない))", re.I
)
_ONE_OF = (
    {"basic", "basic_by_amperes", "daily_basic_by_amperes", "basic_steps"},
    {"tiers", "seasons", "bands"},
    {"minimum_block", "flat_block"},
)
_BEFORE_TAX = Text("This price may be before tax. Paste the prices that include it.")
_TWO_PRICES = Text("Another line gives a different price for this. Paste one plan at a time.")
_UNUSED_HOURS = Text("These hours were not used, because the bands' hours could not all be read.")

# A table need not make a whole tariff, so these are the fields of `Prices` without its checks.
_FIELDS: Fields = {name: (each.annotation, each) for name, each in Prices.model_fields.items()}
_SomePrices = create_model("SomePrices", __base__=Strict, **_FIELDS)


@dataclass
class Line:
    number: int  # From 1, as in the pasted text.
    text: str
    read: list[Text] = field(default_factory=list)
    problem: Text | None = None
    is_skipped: bool = False  # It has no price, and is not a heading that the reader knows.


@dataclass
class Reading:
    lines: list[Line]
    pasted: Fields  # These are the fields of `Prices` that the table gave.
    kept: Fields  # These are the current version's other fields.
    not_from_table: list[Text]

    @property
    def not_understood(self) -> list[Line]:
        return [line for line in self.lines if line.problem]

    @property
    def skipped(self) -> list[Line]:
        return [line for line in self.lines if line.is_skipped]


def read_table(
    text: str, contract: Unit | None, current: Prices | None = None, column: int | None = None
) -> Reading:
    """Read the text as a plan's new prices. `column` says which of a row's prices to take."""
    return _Reader(text, contract, current, column).read()


class _Reader:
    def __init__(
        self, text: str, contract: Unit | None, current: Prices | None, column: int | None
    ) -> None:
        self.contract, self.current, self.column = contract, current, column
        self.lines = [Line(n, line.strip()) for n, line in enumerate(text.splitlines(), 1)]
        self.tidy = unwrapped([line.text for line in self.lines])
        self.words = [words_of(line, number) for number, line in enumerate(self.tidy)]
        self.entries: list[Entry] = []
        self.hours: list[schedule.Hours] = []
        # A heading or a footnote about tax speaks for the whole table.
        self.before_tax = any(
            values_of(words, Kind.BEFORE_TAX) and not values_of(words, Kind.PRICE)
            for words in self.words
        )

    def read(self) -> Reading:
        context = Context()
        for row in rows_of(self.tidy, self.words):
            try:
                self._read_row(row, context)
            except InputError as error:
                priced = {word.line for word in row.prices} or row.lines
                sized = {word.line for word in row.label if word.kind in (Kind.AMPERES, Kind.RANGE)}
                self._refuse(priced | sized, error.text)
        block_kwh = self.current.tariff().block_kwh if self.current else 0
        joiner = Joiner(self.current, self.hours, block_kwh)
        pasted = self._join(joiner)
        for hours in self.hours:
            if not joiner.used_hours:
                self._refuse(hours.lines, _UNUSED_HOURS)
            elif hours.lines:
                spans = ", ".join(hours.spans) or Text("all other hours")
                self.lines[max(hours.lines)].read.append(Text("Hours: %(hours)s", hours=spans))
        for line, tidy, words in zip(self.lines, self.tidy, self.words, strict=True):
            if _HALF_BASIC.search(tidy) and "基本料金" in tidy:
                pasted["half_basic_when_unused"] = True
                line.read.append(SECTIONS["half_basic_when_unused"])
            unknown = values_of(words, Kind.UNKNOWN)
            line.is_skipped = bool(unknown) and not (line.read or line.problem)
        kept = _kept(self.current, pasted)
        notes = [*joiner.borrowed, *_name_kept(kept, self.current, self.entries)]
        lines = [line for line in self.lines if tidied(line.text)]
        return Reading(lines, pasted, kept, notes)

    def _refuse(self, lines: Iterable[int], problem: Text) -> None:
        for number in lines:
            self.lines[number].problem = self.lines[number].problem or problem

    def _read_row(self, row: Row, context: Context) -> None:
        columns = columns_of(row)
        for index, label in enumerate(columns or [row.label]):
            context.enter(row, label)
            if not row.is_understood:
                if row.has(Kind.HOURS, Kind.AMPERES, Kind.RANGE):
                    raise InputError("", not_understood(values_of(label, Kind.UNKNOWN)))
                return
            if not row.has(Kind.UNKNOWN) and (hours := schedule.hours_in(label, context.band)):
                self.hours.append(hours)
            if row.prices:
                prices = row.prices[index : index + 1] if columns else row.prices
                self._read_price(Row(label, prices), context)
            elif row.has(Kind.AMPERES, Kind.RANGE, Kind.STAGE):
                raise InputError("", Text("No price was found for this."))

    def _read_price(self, row: Row, context: Context) -> None:
        slots = slots_in(row.label, context, self.contract)
        if slots[0].part in (Part.MINIMUM_BLOCK, Part.FLAT_BLOCK, Part.MINIMUM_MONTHLY):
            context.heading = None  # These headings have one price each.
        several = len({word.value for word in row.prices}) > 1
        price = chosen_price(row, self.column)
        shown_on = row.prices[(self.column or 1) - 1 if several else 0].line
        if price is None:
            self.lines[shown_on].read.append(Text("No price is given."))
            return
        if len(row.prices) == 1 and (self.before_tax or row.has(Kind.BEFORE_TAX)):
            raise InputError("", _BEFORE_TAX)
        is_charge = slots[0].part is Part.CHARGE
        price = typed.read_number(
            price, low=-99_999 if is_charge else 0, high=9_999_999, places=3 if is_charge else 2
        )
        lines = {word.line for word in row.prices}
        self.entries += [Entry(slot, price, lines, shown_on) for slot in slots]

    def _sound_entries(self) -> list[Entry]:
        """Drop repeats, contradictions, and entries that share a line with a refused price."""
        by_slot: dict[Slot, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            by_slot[entry.slot].append(entry)
        for alike in by_slot.values():
            if len({entry.price for entry in alike}) > 1:
                self._refuse((line for entry in alike for line in entry.lines), _TWO_PRICES)
        return [e for e in self.entries if not any(self.lines[n].problem for n in e.lines)]

    def _join(self, joiner: Joiner) -> Fields:
        sound = self._sound_entries()
        pasted: Fields = {}
        basic = (Part.BASIC, Part.BY_AMPERES, Part.PER_10_AMPERES, Part.BASIC_STEP, Part.PER_UNIT)
        self.entries = []
        for join, parts in (
            (joiner.basic, basic),
            (joiner.block, (Part.MINIMUM_BLOCK, Part.FLAT_BLOCK)),
            (joiner.energy, (Part.ENERGY,)),
            (joiner.minimum_monthly, (Part.MINIMUM_MONTHLY,)),
            (joiner.charges, (Part.CHARGE,)),
        ):
            entries = [entry for entry in sound if entry.slot.part in parts]
            notes = len(joiner.borrowed)
            try:
                self._check_unbroken(entries)
                distinct = list({entry.slot: entry for entry in entries}.values())
                pasted |= _validated(join(distinct)) if entries else {}
            except InputError as error:
                del joiner.borrowed[notes:]
                self._refuse((line for entry in entries for line in entry.lines), error.text)
                continue
            self.entries += entries
            for entry in entries:
                self.lines[entry.shown_on].read.append(in_words(entry))
        joiner.used_hours &= "bands" in pasted
        return pasted

    def _check_unbroken(self, entries: list[Entry]) -> None:
        """120kWhまで and 上記超過 would join up even if the tier between them was refused."""
        lines = [entry.shown_on for entry in entries if entry.slot.range]
        if not lines:
            return
        # A first tier that was refused is the row of prices just above these.
        above = [n for n in range(min(lines)) if values_of(self.words[n], Kind.PRICE)][-1:]
        units = {entry.slot.range.unit for entry in entries if entry.slot.range}
        first = [
            n for n in above if any(r.unit in units for r in values_of(self.words[n], Kind.RANGE))
        ]
        if any(line.problem for line in self.lines[min(first + lines) : max(lines)]):
            raise InputError("", BROKEN)


def _validated(fields: Fields) -> Fields:
    read = validated(_SomePrices, fields)
    return {name: getattr(read, name) for name in fields}


def _kept(current: Prices | None, pasted: Fields) -> Fields:
    replaced = set(pasted).union(*(kinds for kinds in _ONE_OF if kinds & pasted.keys()))
    in_use = current.as_data().keys() & Prices.model_fields.keys() if current else set()
    return {name: value for name, value in current or () if name in in_use - replaced}


def _name_kept(kept: Fields, current: Prices | None, entries: list[Entry]) -> list[Text]:
    names: list[object] = [SECTIONS.get(name, name) for name in kept if name != "charges"]
    names += [each.name for each in charges_kept(current, entries)]
    return [Text("Kept as it is now: %(part)s", part=name) for name in names]
