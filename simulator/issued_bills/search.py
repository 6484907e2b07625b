"""Finds the causes that many bills share: on a sample first, and then on every bill.

One bill's difference fits many causes. So the cause that explains the most bills is taken, those
bills are set aside, and the search goes on among the rest.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from billing.engine.rounding import ZERO
from simulator.bill_check.hints import ROUNDING_YEN
from simulator.issued_bills.cases import Case, spread
from simulator.issued_bills.fitting import fit_one, roundest
from simulator.issued_bills.suspects import Sample, Suspect
from simulator.issued_bills.trials import Cause, Causes, Guess, Shift, Trials

_SAMPLE, _MATCHING, _PEERS = 96, 60, 600
LEAST = 3  # A free rate fits any one bill, and a second by chance.
_LEAST_AMONG_MATCHING = 5
_MOST_GIVEN = 6


class Search:
    def __init__(self, trials: Trials, cases: Sequence[Case]) -> None:
        self._trials = trials
        self._by_plan_month = _grouped(cases, lambda case: case.plan_month)
        self._matching = _grouped((c for c in cases if not c.difference), lambda c: c.plan_month[0])
        self.open = dict.fromkeys(case for case in cases if case.difference)
        self.explained: dict[Cause, list[Case]] = {}
        self.alike: dict[Cause, Causes] = {}
        self._plans: dict[Cause, set[object]] = defaultdict(set)
        self._tried: set[object] = set()

    def run(self) -> None:
        """A new cause may uncover another on the same bills, so the search begins again."""
        while any([self._exhaust(pool) for pool in self._pools()]):  # noqa: C419 (tries them all)
            pass

    def _pools(self) -> Iterator[list[Case]]:
        """A cause that touches few bills hides in a sample of all, so narrower ones follow."""
        keys: list[Callable[[Case], Hashable]] = [
            lambda case: None,
            lambda case: case.plan_month[0],
            lambda case: case.plan_month[1],
            lambda case: case.plan_month,
            lambda case: (case.plan_month[0], case.shape),
        ]
        for key in keys:
            yield from sorted(_grouped(self.open, key).values(), key=len, reverse=True)

    def _exhaust(self, pool: list[Case]) -> bool:
        before = len(self.open)
        while self._trials.effort > 0:
            pool = [case for case in pool if case in self.open]
            if not self._explain_some(spread(pool, _SAMPLE)):
                break
        return len(self.open) < before

    def _explain_some(self, cases: list[Case]) -> bool:
        plans = dict.fromkeys(case.plan_month[0] for case in cases)
        known = tuple(cause for cause in self.explained if not self._plans[cause].isdisjoint(plans))
        known = known[:_MOST_GIVEN]
        if len(cases) < 2 or (attempt := (tuple(cases), known)) in self._tried:
            return False
        self._tried.add(attempt)
        matching = spread([c for plan in plans for c in self._matching.get(plan, ())], _MATCHING)
        givens = dict.fromkeys([(), known, *((cause,) for cause in known[:3])])
        samples = [Sample(self._trials, cases, matching, given) for given in givens]
        found = [(each.given, suspect) for each in samples if (suspect := each.best_one())]
        found.sort(key=lambda each: -len(each[1].fixed))
        best = found[0][1].fixed if found else []
        if len(best) + LEAST <= len(cases) and (two := samples[0].best_two()):
            # Two causes go before one only if they do better on the same plans and months.
            same = {case.plan_month for case in best}
            is_better = sum(case.plan_month in same for case in two.fixed) >= len(best) + LEAST
            found.insert(0 if is_better else len(found), ((), two))
        for given, suspect in found:
            peers = self._peers(suspect.fixed)
            causes = self._narrowed(suspect.causes, given, peers)
            if self._holds(causes, given, cases, peers, matching):
                return self._accept(suspect._replace(causes=causes), given)
        return False

    def _peers(self, fixed: list[Case]) -> list[Case]:
        """Return bills of the same plans and months, which a true cause must fit as well."""
        keys = dict.fromkeys(case.plan_month for case in fixed)
        same = (case for key in keys for case in self._by_plan_month[key])
        return spread([case for case in same if not case.difference or case in self.open], _PEERS)

    def _narrowed(self, causes: Causes, given: Causes, peers: list[Case]) -> Causes:
        """More bills pin a rate down more closely than the sample did."""
        narrowed = list(causes)
        for index, cause in enumerate(causes):
            if isinstance(cause, Shift) and cause.fit.low < cause.fit.high:
                others = (*given, *narrowed[:index], *narrowed[index + 1 :])
                gaps = self._trials.gaps(peers, others).items()
                bills = ((gap, self._trials.slope(c, gap, others, cause.rate)) for c, gap in gaps)
                if (fit := fit_one(bills, cause.fit)).bills:
                    sen = roundest(fit, cause.rate.price or ZERO)
                    narrowed[index] = replace(cause, sen=sen, fit=fit)
        return tuple(narrowed)

    def _holds(
        self,
        causes: Causes,
        given: Causes,
        cases: list[Case],
        peers: list[Case],
        matching: list[Case],
    ) -> bool:
        """Whether too many bills fit, and too few do not, for it to be chance."""
        trials, together = self._trials, (*given, *causes)
        fixed = [case for case in cases if trials.fits(case, together)]
        # A bill that reaches another tier may have a further cause, so it does not count against.
        shapes = {(case.plan_month[0], case.shape) for case in fixed}
        missed = [
            case
            for case in cases
            if case not in fixed
            and (case.plan_month[0], case.shape) in shapes
            and trials.price(case, together) != trials.price(case, given)
        ]
        if not fixed or len(fixed) < 2 * len(missed):
            return False
        spoilt = sum(not case.difference and not trials.fits(case, together) for case in peers)
        if all(abs(case.difference) <= ROUNDING_YEN for case in fixed):
            # Another way of rounding looks much like a rate that is off by a few sen.
            near = [case for case in missed if abs(case.difference) <= ROUNDING_YEN]
            return (
                len(fixed) >= _LEAST_AMONG_MATCHING and not spoilt and len(near) * 20 <= len(fixed)
            )
        if all(isinstance(cause, Guess) for cause in causes):
            return len(fixed) >= 2
        if len(fixed) < LEAST:
            spoils = any(not trials.fits(case, together) for case in matching)
            return len(fixed) == len(self.open) > 1 and not (spoilt or spoils)
        # A fee, or a rate that was put right during the month, is on only some of the bills.
        return spoilt * 3 <= len(fixed) or len(fixed) >= _LEAST_AMONG_MATCHING

    def _accept(self, suspect: Suspect, given: Causes) -> bool:
        """Recompute every bill that still differs, and put each under the causes that it needs."""
        before, causes = len(self.open), (*given, *map(self._as_known, suspect.causes))
        effort = self._trials.effort
        for case in list(self.open):
            for cause in self._needed(case, causes):
                self.explained.setdefault(cause, []).append(case)
                self._plans[cause].add(case.plan_month[0])
                self.open.pop(case, None)
        # Bills that are explained cost nothing, so a long file leaves as much for the search.
        self._trials.effort = min(effort, self._trials.effort + 8 * (before - len(self.open)))
        self.alike = dict(zip(causes[len(given) :], suspect.alike, strict=True)) | self.alike
        return len(self.open) < before

    def _as_known(self, cause: Cause) -> Cause:
        """The same wrong rate, met again among other bills, stays one cause."""
        if isinstance(cause, Guess):
            return cause
        same = (e for e in self.explained if isinstance(e, Shift) and e.rate == cause.rate)
        return next((each for each in same if cause.fit.low <= each.sen <= cause.fit.high), cause)

    def _needed(self, case: Case, causes: Causes) -> Causes:
        fits = self._trials.fits
        for tried in (causes, *(combinations(causes, len(causes) - 1) if causes[1:] else ())):
            if fits(case, tried):
                for cause in tried if tried[1:] else ():
                    if fits(case, others := tuple(each for each in tried if each != cause)):
                        tried = others
                return tried
        return ()


def _grouped(cases: Iterable[Case], key: Callable[[Case], Hashable]) -> dict[Hashable, list[Case]]:
    groups = defaultdict(list)
    for case in cases:
        groups[key(case)].append(case)
    return groups
