"""Puts the bills that differ into findings, each with its likely cause in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from billing.engine.plans import Grade
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.wording import Yen
from simulator.bill_check.diagnosis import diagnose
from simulator.bill_check.hints import ROUNDING_YEN
from simulator.issued_bills.cases import Case, Part, spread
from simulator.issued_bills.rates import EVERY_BILL
from simulator.issued_bills.search import LEAST, Search
from simulator.issued_bills.trials import Cause, Guess, Shift, Trials

_MOST_DIAGNOSED = 150  # The checker prices about a hundred causes for each bill.
_MOST_ALIKE, _MOST_NOTES = 3, 4
_MOST_MATCHING = 200  # So many matching bills are priced with each rate that was found.
_OF_ONE_BILL = {
    "size": Text("The bills are for another contract size than the table gives."),
    "kwh": Text("The bills are for 1 kWh more or less than the table gives."),
    "days": Text("The bills are prorated by other days than the table gives."),
}
_ROUNDING = Text("So small a difference is usually rounding. Some retailers round each line.")
_UNKNOWN = Text("No cause was found. Look for fees, discounts or days that the table leaves out.")
_NOT_SEARCHED = Text(
    "So many bills differ that not every cause was tried. Check one plan or month at a time."
)
_FEW = Text("So few bills can fit a cause by chance.")
_NOT_ON_ALL = Text("Other bills with this rate match the catalogue, so the cause may be another.")
_PART_NAMES = {
    Part.BASIC: Text("Basic charge"),
    Part.ENERGY: Text("Energy charge"),
    Part.ADJUSTMENT: Text("Fuel cost adjustment"),
    Part.LEVY: Text("Renewable energy levy"),
}


@dataclass
class Finding:
    cause: Text
    cases: list[Case]
    remarks: list[Text] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)  # The engine estimated or assumed these things.
    is_confirmed: bool = True  # With its cause, each of its bills was recomputed to the yen.
    is_doubtful: bool = False  # The bills fit, and a remark says why that proves little.

    @property
    def heading(self) -> Text:
        return Text("Perhaps: %(cause)s", cause=self.cause) if self.is_doubtful else self.cause

    def doubt(self, reason: Text) -> None:
        self.remarks.append(reason)
        self.is_doubtful = True

    @property
    def count(self) -> int:
        return sum(case.count for case in self.cases)


def findings_in(book: PriceBook, cases: Sequence[Case], effort: int) -> list[Finding]:
    """Return the largest first. A bill with two wrong rates is in two findings."""
    trials = Trials(book, effort)
    search = Search(trials, cases)
    search.run()
    rest, is_cut_short = list(search.open), trials.effort <= 0
    matching = [case for case in cases if not case.difference]
    shared = {
        cause: _finding(trials, cause, explained, search.alike.get(cause, ()), matching)
        for cause, explained in search.explained.items()
    }
    _join_adjustments(shared)
    for general, worded in _one_by_one(trials, rest).items():
        texts = set(worded.values())
        fresh = Finding(texts.pop() if len(texts) == 1 else general, [])
        shared.setdefault(Guess(general), fresh).cases += worded
        rest = [case for case in rest if case not in worded]
    for finding in shared.values():
        if len(finding.cases) < LEAST:
            finding.doubt(_FEW)
    found = [*shared.values(), *_unexplained(rest, is_cut_short=is_cut_short)]
    for finding in found:
        finding.notes = _notes_on(book, finding.cases)
    return sorted(found, key=lambda finding: (not finding.is_confirmed, -finding.count))


def _finding(
    trials: Trials, cause: Cause, cases: list[Case], alike: Sequence[Cause], matching: list[Case]
) -> Finding:
    if cause.part is Part.ADJUSTMENT:  # The same unit in other words is no other cause.
        alike = [each for each in alike if not (isinstance(each, Shift) and each.rate.in_whole_yen)]
    finding = Finding(_in_words(trials, cause, cases), cases)
    for other in alike[:_MOST_ALIKE]:
        words = _in_words(trials, other, cases)
        finding.doubt(Text("These bills fit this as well: %(cause)s", cause=words))
    if isinstance(cause, Shift) and not cause.rate.is_vague:
        plans = {case.facts.basis.plan for case in cases}
        peers = spread([c for c in matching if c.facts.basis.plan in plans], _MOST_MATCHING)
        if not all(trials.fits(case, (cause,)) for case in peers):
            finding.doubt(_NOT_ON_ALL)
    return finding


def _notes_on(book: PriceBook, cases: list[Case]) -> list[Text]:
    """An estimate of ours is a likelier cause than any mistake of the billing system's."""
    one_each = {case.plan_month: case for case in cases}.values()
    notes = Counter(note for case in one_each for note in case.facts.bill(book).notes)
    grades = {grade.meaning for grade in Grade}
    return [note for note, _count in notes.most_common() if note not in grades][:_MOST_NOTES]


def _join_adjustments(findings: dict[Cause, Finding]) -> None:
    """One wrong fuel price moves both a month's unit and its sum for the minimum charge."""
    shifts = [c for c in findings if isinstance(c, Shift) and c.part is Part.ADJUSTMENT]
    for block in (each for each in shifts if each.rate.goes_with):
        for unit in (each for each in shifts if each.rate.label == block.rate.goes_with):
            whole, part = findings[unit], findings[block]
            if not set(whole.cases).isdisjoint(part.cases):
                whole.cases = list(dict.fromkeys(whole.cases + part.cases))
                whole.remarks.insert(0, findings.pop(block).cause)
                break


def _in_words(trials: Trials, cause: Cause, cases: list[Case]) -> Text:
    one_each = {case.facts.basis: case for case in cases}
    if isinstance(cause, Guess):
        guessed = (trials.guesses(case, basis).get(cause) for basis, case in one_each.items())
        texts = {each.text if each else cause.text for each in guessed}
        return texts.pop() if len(texts) == 1 else cause.text
    rate = cause.rate
    if rate.label == EVERY_BILL and abs(cause.sen) <= ROUNDING_YEN * 100:
        return _ROUNDING

    def figure(start: Decimal, sen: int) -> object:
        value = start + Decimal(sen).scaleb(-2)
        return Text("%(count)s%%", count=value) if rate.is_percent else Yen(value)

    def implied(start: Decimal) -> object:
        if cause.fit.low >= cause.fit.high:
            return figure(start, cause.sen)
        return Text(
            "about %(value)s (%(low)s to %(high)s)",
            value=figure(start, cause.sen),
            low=figure(start, cause.fit.low),
            high=figure(start, cause.fit.high),
        )

    levers = (trials.levers(basis).get(rate) for basis in one_each)
    ours = {lever.ours for lever in levers if lever}
    if rate.is_vague or len(ours) != 1:
        return Text(
            "%(rate)s: the bills differ from the catalogue by %(value)s.",
            rate=rate.label,
            value=implied(Decimal(0)),
        )
    (price,) = ours
    return Text(
        "%(rate)s: the bills imply %(value)s, and the catalogue has %(ours)s.",
        rate=rate.label,
        value=implied(price),
        ours=figure(price, 0),
    )


def _one_by_one(trials: Trials, cases: list[Case]) -> dict[Text, dict[Case, Text]]:
    """Ask the bill checker about each, and give each bill the cause that the most bills have."""
    asked = [case for case in cases if abs(case.difference) > ROUNDING_YEN][:_MOST_DIAGNOSED]
    fitting: dict[Case, dict[Text, Text]] = {}
    by_chance = set()
    for case in asked:
        rivals = trials.rivals(case.facts.basis.plan)
        causes = diagnose(trials.book, case.facts.request(), case.issued, rivals).causes
        fitting[case] = {}
        for cause in (each for each in causes if not each.off_by):
            general = _OF_ONE_BILL.get(cause.kind) or cause.general or cause.text
            # A finding is stored, so it must not give a customer's use.
            fitting[case][general] = general if cause.kind == "kwh" else cause.text
            if cause.kind in (*_OF_ONE_BILL, "plan"):
                by_chance.add(general)
    votes = Counter(general for causes in fitting.values() for general in causes)
    groups: dict[Text, dict[Case, Text]] = defaultdict(dict)
    unexplained = sum(not causes for causes in fitting.values())
    for case, texts in fitting.items():
        # Among many bills with no known cause, a few fit by chance, and most often a size or a day.
        likely = [g for g in texts if votes[g] * (5 if g in by_chance else 25) > unexplained]
        if likely:
            general = max(likely, key=votes.__getitem__)
            groups[general][case] = texts[general]
    return groups


def _unexplained(cases: list[Case], *, is_cut_short: bool) -> Iterator[Finding]:
    groups = defaultdict(list)
    for case in cases:
        cause = _ROUNDING if abs(case.difference) <= ROUNDING_YEN else _UNKNOWN
        if part := next((part for part in Part if part in case.differing), None):
            cause = Text("This printed line differs from ours: %(line)s.", line=_PART_NAMES[part])
        groups[cause].append(case)
    for cause, group in groups.items():
        is_partial = cause != _ROUNDING and (is_cut_short or len(group) > _MOST_DIAGNOSED)
        yield Finding(cause, group, [_NOT_SEARCHED] if is_partial else [], is_confirmed=False)
