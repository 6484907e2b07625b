"""What a check shows about each price version, and marking one as checked on that evidence."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from billing.catalogue import price_book, publishing
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan, Version
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import PriceVersion
from billing.parsing import typed
from billing.wording import months_from, said_in_each_language
from simulator.issued_bills.cases import Case, Part
from simulator.issued_bills.checking import Check
from simulator.issued_bills.rates import PER_10_AMPERES, prices_in
from simulator.issued_bills.results import listed
from simulator.issued_bills.trials import Shift, Trials
from simulator.models import BillEvidence

_A_YEN = 100


@dataclass(frozen=True)
class Verdict:
    """It is stored with the check, so it holds only plain values."""

    version: int
    plan: str
    months: list[str]
    bills: int
    matching: int
    prices: str  # This is a digest of what the bills were priced with.
    words: dict[str, str]  # It says in each language what was checked, if that earns a mark.

    def obstacle(self, book: PriceBook) -> Text | None:
        if self.matching < self.bills:
            return Text("Not all of this version's bills match.")
        if not self.words:
            return Text("These bills test no price per kWh. Add bills with more use.")
        plan = book.plans.get(self.plan)
        if not plan or self.prices != _digest(book, plan, map(typed.read_month, self.months)):
            return Text("The prices have changed since this check. Check the file again.")
        return None


def verdicts_of(book: PriceBook, check: Check) -> Iterator[Verdict]:
    """A bad row counts against each version that it may belong to."""
    groups = defaultdict(list)
    for each in check.outcomes:
        if each.case:
            for version in each.case.versions:
                groups[each.plan, version.id].append(each)
    for each in check.outcomes:
        if each.plan and not each.case:
            for version in _possible_versions(each.plan, each.month):
                if (each.plan, version.id) in groups:
                    groups[each.plan, version.id].append(each)
    for (plan, key), outcomes in groups.items():
        assert plan and key
        cases = [each.case for each in outcomes if each.case]
        months = sorted({case.facts.basis.month for case in cases})
        matching, words = sum(each.matches for each in outcomes), {}
        if matching == len(outcomes):
            version = next(each for each in plan.versions if each.id == key)
            if checked := _what_was_checked(book, plan, version, cases, months):
                words = said_in_each_language(checked)
        digest = _digest(book, plan, months)
        yield Verdict(key, plan.slug, [*map(str, months)], len(outcomes), matching, digest, words)


def _possible_versions(plan: Plan, month: Month | None) -> Sequence[Version]:
    return plan.versions_between(month, month) if month else plan.versions


def _what_was_checked(
    book: PriceBook, plan: Plan, version: Version, cases: list[Case], months: list[Month]
) -> Text | None:
    """A price that enters none of the bills was not checked, however many of them match.

    Return None if no price per kWh was, since those make most of any bill.
    """
    text = Text(
        "Checked against issued bills that staff supplied (%(months)s). "
        "Bills that matched to the yen: %(count)s.",
        months=months_from(months[0], months[-1]),
        count=len(cases),
    )
    if (different := len({case.facts for case in cases})) < len(cases):
        text = Text(
            "%(checked)s Different bills among them: %(count)s.", checked=text, count=different
        )
    trials = Trials(book, 0)
    kinds = {(case.facts.contract, case.shape): case for case in cases}.values()
    rates = [rate for rate, _edit in prices_in(version.tariff, plan.unit)]
    unused = [
        rate
        for rate in rates
        if rate.label != PER_10_AMPERES
        and all(trials.price(case, (Shift(rate, _A_YEN),)) == case.ours for case in kinds)
    ]
    per_kwh = {rate for rate in rates if rate.part is Part.ENERGY}
    if per_kwh and per_kwh.issubset(unused):
        return None
    if not unused:
        return text
    return Text(
        "%(checked)s None of them tested these prices: %(prices)s.",
        checked=text,
        prices=listed([Text("“%(name)s”", name=rate.label) for rate in unused]),
    )


def _digest(book: PriceBook, plan: Plan, months: Iterable[Month]) -> str:
    """A published version never changes, so its id stands for its prices."""
    state: list[object] = []
    for month in months:
        try:
            rates = book.rates(plan, max(month, plan.versions[0].first_month))
        except InputError:
            return ""
        reach = 1 if plan.revision_days else 0
        versions = plan.versions_between(month.plus(-reach), month.plus(reach))
        units = [(each.unit, each.block_yen) for each in rates.adjustments]
        state += [[v.id for v in versions], units, rates.subsidy, rates.levy]
        state.append(sorted(rates.charge_units.items()))
    return hashlib.sha256(repr(state).encode()).hexdigest()


def is_marked(version: PriceVersion, verdict: Verdict) -> bool:
    evidence = BillEvidence.objects.filter(
        version=version, checked_on=version.checked_on or date.min
    )
    return any(each.words == verdict.words for each in evidence)


@transaction.atomic
def mark(version: PriceVersion, verdict: Verdict, day: date, reason: str) -> bool:
    """Return False if these bills have marked it already. Raise `InputError` to refuse."""
    publishing.lock(version, PriceVersion.State.PUBLISHED)
    if problem := verdict.obstacle(price_book()):
        raise InputError("", problem)
    if is_marked(version, verdict):
        return False
    version._change_reason = reason  # type: ignore[attr-defined]
    publishing.mark_checked(version, day)
    evidence = {"checked_on": day, "words": verdict.words}
    BillEvidence.objects.update_or_create(version=version, defaults=evidence)
    return True
