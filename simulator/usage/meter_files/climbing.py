"""Tells a meter's running total from each interval's use, by its heading and how it climbs."""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise
from operator import sub
from statistics import median_low
from typing import NamedTuple, Self

from billing.engine.load import UNITS_A_KWH
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW
from billing.parsing.budget import spend
from simulator.usage.meter.readings import GAP
from simulator.usage.meter_files.spellings import DAY

_HOME_KW = 3  # Few homes keep this up for a whole interval, and none for a month.
_SOME_RISES = 8  # Fewer than this follow one another by chance, or with the seasons.
_A_MORNING = 14  # A shop's use may rise for this many half hours on end.
_MANY_RISES = 23
_GLANCE = 200
_MONTH = 28 * DAY


class Headed(Enum):
    """What a heading says about its figures."""

    USE = auto()  # 使用量
    NEITHER = auto()  # kWh, 買電量
    TOTAL = auto()  # Loggers also head an interval's use 積算.
    DIAL = auto()  # 指示数


class Verdict(Enum):
    USE = auto()
    RISING_USE = auto()  # It is read as use, and the person is told.
    UNCLEAR = auto()
    TOTAL = auto()


class _Climb(NamedTuple):
    known: list[int]  # The figures are in order of time.
    rises: list[int]
    restarts: int  # These are falls to near the bottom: a reset, or a dial that turns over.
    slips: int  # These are all other falls.

    @classmethod
    def of(cls, moments: Sequence[int], units: Sequence[int]) -> Self:
        spend(len(units) * 0.5)
        known = [each for _at, each in sorted(zip(moments, units, strict=True)) if each != GAP]
        rises = [step for step in map(sub, known[1:], known) if step > 0]
        falls = [later * 2 < earlier for earlier, later in pairwise(known) if later < earlier]
        return cls(known, rises, sum(falls), falls.count(False))

    @property
    def falls(self) -> int:
        return self.restarts + self.slips

    @property
    def goes_round(self) -> bool:
        """Whether it slips back over the same figures, which no dial does."""
        return self.slips > 1 and len(set(self.known)) * 2 < len(self.rises)

    def starts_above(self, steps: int) -> bool:
        """Whether the first figure is more than this many of the largest rise."""
        return self.known[0] > steps * max(self.rises, default=0)

    @property
    def is_pattern(self) -> bool:
        """A day's even climb was typed, unless it is far above zero. A meter's steps vary."""
        usual = median_low(self.rises or [0])
        is_even = self.rises.count(usual) > 0.8 * len(self.rises)
        return is_even and len(self.rises) <= 48 * (self.falls + 1) and self.known[0] <= 200 * usual


def judge(
    moments: Sequence[int], units: Sequence[int], headed: Headed, *, scale: int = 1
) -> Verdict:
    """Judge figures by their times in minutes. If they are Wh taken as kWh, `scale` is 1000."""
    minutes = _usual_step(moments)
    a_kw = UNITS_A_KWH * scale * minutes // 60
    # The first rows settle nearly every file, which keeps a long one quick.
    climb = _Climb.of(moments[:_GLANCE], units[:_GLANCE])
    if climb.falls > max(len(climb.rises) // 2, _SOME_RISES) or climb.goes_round:
        return Verdict.USE
    is_headed = headed in (Headed.TOTAL, Headed.DIAL)
    if not is_headed and climb.falls > max(len(climb.rises) // 10, 2):
        return Verdict.USE
    climb = _Climb.of(moments, without_stray_zeros(moments, units, scale=scale))
    if not climb.known:
        return Verdict.TOTAL if is_headed else Verdict.USE
    if is_headed:
        return _judge_headed(climb, a_kw, headed)
    return _judge_unheaded(climb, a_kw, headed, minutes)


def _usual_step(moments: Sequence[int]) -> int:
    steps = [later - earlier for earlier, later in pairwise(sorted(set(moments[:_GLANCE])))]
    return max(median_low(steps or [0]), 30)


def _judge_headed(climb: _Climb, a_kw: int, headed: Headed) -> Verdict:
    rises, is_high = len(climb.rises), max(climb.known) > _HOME_KW * a_kw
    if climb.falls > max(rises // 3, 1):
        return Verdict.USE
    if headed is Headed.DIAL:
        return Verdict.TOTAL
    if climb.slips * 20 > rises:
        return Verdict.UNCLEAR if is_high else Verdict.USE
    is_from_zero = not climb.falls and not climb.starts_above(2)
    return Verdict.TOTAL if is_high or is_from_zero or rises >= _SOME_RISES else Verdict.UNCLEAR


def _judge_unheaded(climb: _Climb, a_kw: int, headed: Headed, minutes: int) -> Verdict:
    is_monthly = minutes >= _MONTH
    rises, top = len(climb.rises), max(climb.known)
    is_high, creeps = top > _HOME_KW * a_kw, climb.starts_above(20)
    is_impossible = top > LOW_VOLTAGE_LIMIT_KW * a_kw
    if climb.restarts * 10 > rises or climb.slips * 20 > rises:
        # One mistyped figure must not turn a dial into use without a word.
        if climb.falls > 1 or rises < _SOME_RISES // 2 or not is_high:
            return Verdict.USE
        is_dial = is_impossible and rises > _SOME_RISES and not is_monthly
        return Verdict.UNCLEAR if is_dial and headed is Headed.NEITHER else Verdict.RISING_USE
    # A factory's bills may creep up for a few months, but its days and hours do not.
    is_long = len(climb.known) > (_SOME_RISES if headed is Headed.USE else 2)
    if creeps and rises and is_impossible and is_long and not is_monthly:
        return Verdict.TOTAL
    if rises >= (_SOME_RISES if minutes >= DAY else _A_MORNING) and not climb.is_pattern:
        if rises >= _MANY_RISES and (is_high or not climb.starts_above(2)):
            return Verdict.TOTAL
        is_total = is_high and (creeps or headed is Headed.NEITHER)
        return Verdict.TOTAL if is_total else Verdict.RISING_USE
    is_far_up = (is_high if rises else is_impossible) and climb.starts_above(5)
    doubles = rises > 2 and top > 2 * climb.known[0] and not climb.is_pattern
    return Verdict.RISING_USE if (is_far_up or doubles) and climb.known[1:] else Verdict.USE


def is_short(units: Sequence[int]) -> bool:
    """Whether there are too few figures for their order alone to show a running total."""
    return len(set(units)) <= _SOME_RISES


def without_stray_zeros(
    moments: Sequence[int], units: Sequence[int], *, scale: int = 1
) -> Sequence[int]:
    """A logger that misses the meter writes 0, which is a gap where the dial is far above it."""
    if 0 not in units:
        return units
    lowest = min((each for each in units if each > 0), default=0)
    if lowest * 60 <= _HOME_KW * UNITS_A_KWH * scale * _usual_step(moments):
        return units
    gapped = [each or GAP for each in units]
    rises = _Climb.of(moments, gapped).rises
    is_far = len(rises) > 1 and lowest > min(10 * max(rises), 100 * median_low(rises))
    return gapped if is_far else units
