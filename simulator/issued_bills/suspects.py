"""Proposes the causes that would explain the most of a sample of bills."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from billing.engine.rounding import ZERO
from simulator.issued_bills.cases import Case, spread
from simulator.issued_bills.fitting import Fit, Gap, Slope, fit_one, fit_two, roundest
from simulator.issued_bills.rates import Rate
from simulator.issued_bills.trials import Cause, Causes, Guess, Shift, Trials

_CONFIRMED = 8  # So many of the best fits are recomputed.
_BILLS_FOR_A_GUESS = 12
_LEAST_FOR_TWO = 6  # Two free rates would fit any two bills, and a few more by chance.
_Slopes = dict[Rate, dict[Case, Slope]]


class Suspect(NamedTuple):
    causes: Causes
    fixed: list[Case]  # With these causes and the given ones, these bills come out as issued.
    alike: tuple[Causes, ...]  # For each cause, these others would do as well in its place.


class Sample:
    """Bills that differ, priced under the causes that are `given` already."""

    def __init__(
        self, trials: Trials, cases: Sequence[Case], matching: Sequence[Case], given: Causes = ()
    ) -> None:
        self._trials, self._matching, self.given = trials, matching, given
        self._gaps: dict[Case, Gap] = {c: g for c, g in trials.gaps(cases, given).items() if g.yen}
        self._slopes: _Slopes = defaultdict(dict)
        for case, gap in self._gaps.items():
            for rate in trials.levers(trials.basis(case, given)):
                if (slope := trials.slope(case, gap, given, rate)).yen:
                    self._slopes[rate][case] = slope
        taken = {cause.rate for cause in given if isinstance(cause, Shift)}
        self._slopes = {rate: each for rate, each in self._slopes.items() if rate not in taken}

    def best_one(self) -> Suspect | None:
        causes: list[Cause] = [*self._guesses(), *self._shifts()]
        fixed = {cause: self._fixed((cause,)) for cause in causes}
        most = max(map(len, fixed.values()), default=0)
        if not most:
            return None
        tied = [cause for cause, cases in fixed.items() if len(cases) == most]
        doubts = {cause: self._doubt(cause, fixed[cause]) if tied[1:] else () for cause in tied}
        best, *others = sorted(tied, key=doubts.__getitem__)
        alike = [
            each for each in others if (doubts[each], fixed[each]) == (doubts[best], fixed[best])
        ]
        # A cause of the checker's has no figure to fit, so it needs no rivals that do.
        return Suspect((best,), fixed[best], (tuple(alike) if isinstance(best, Shift) else (),))

    def best_two(self) -> Suspect | None:
        """Two wrong rates on the same bills leave none that either explains alone."""
        if len(self._gaps) < _LEAST_FOR_TWO:
            return None
        steepest_first = sorted(
            (rate for rate in self._slopes if rate.is_common),
            key=lambda rate: -max(abs(slope.yen) for slope in self._slopes[rate].values()),
        )
        best, first = (_LEAST_FOR_TWO - 1, 0), None
        for one, other in combinations(steepest_first, 2):
            a, b = self._slopes[one], self._slopes[other]
            if len(a.keys() & b.keys()) < _LEAST_FOR_TWO // 2 or len(a | b) < best[0]:
                continue
            flat_a, flat_b = (Slope(ZERO, next(iter(each.values())).in_levy) for each in (a, b))
            bills = [(self._gaps[c], a.get(c, flat_a), b.get(c, flat_b)) for c in a | b]
            self._trials.effort -= len(bills)
            count, sen = fit_two(bills)
            # Two tiers that are too dear also look like all kWh too dear and one tier too cheap.
            if (score := (count, -len(a) - len(b))) > best:
                best, first = score, Shift(one, sen)
        # Each is found again with the other given, which prefers the checker's name for it.
        second = first and self._with(first).best_one()
        again = second and self._with(*second.causes).best_one()
        if not (second and again):
            return None
        causes = (*again.causes, *second.causes)
        fixed = self._fixed(causes)
        alike = (*again.alike, *second.alike)
        return Suspect(causes, fixed, alike) if len(fixed) >= _LEAST_FOR_TWO else None

    def _with(self, *causes: Cause) -> "Sample":
        return Sample(self._trials, list(self._gaps), self._matching, (*self.given, *causes))

    def _fixed(self, causes: Causes) -> list[Case]:
        return [case for case in self._gaps if self._trials.fits(case, (*self.given, *causes))]

    def _doubt(self, cause: Cause, fixed: list[Case]) -> tuple[int, ...]:
        """Printed lines speak for a cause, and matching bills that it would spoil against it."""
        spoilt = sum(not self._trials.fits(case, (cause,)) for case in self._matching)
        moved = {each.rate.label for each in self.given if isinstance(each, Shift)}
        follows = isinstance(cause, Shift) and cause.rate.goes_with in moved
        return -sum(cause.part in case.differing for case in fixed), spoilt, not follows

    def _guesses(self) -> list[Guess]:
        """A cause that many bills share shows in a few of them, so the others are spared."""
        trials, given = self._trials, self.given
        found = {
            guess: None
            for case in spread(list(self._gaps), _BILLS_FOR_A_GUESS)
            for guess in trials.guesses(case, case.facts.basis)
            if guess not in given and trials.fits(case, (*given, guess))
        }
        return list(found)

    def _shifts(self) -> list[Shift]:
        shifts = []
        for rate, slopes in self._slopes.items():
            fit = fit_one((self._gaps[case], slope) for case, slope in slopes.items())
            sen = roundest(fit, rate.price or ZERO)
            is_possible = rate.price is None or rate.price < 0 or rate.price * 100 + sen >= 0
            if fit != Fit() and is_possible and not (rate.in_whole_yen and sen % 100):
                shifts.append(Shift(rate, sen, fit))
        return sorted(shifts, key=lambda each: (-each.fit.bills, each.rate.is_vague))[:_CONFIRMED]
