"""Turns what a table says about its time bands into hours that cover every day exactly once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, product
from typing import Any, NamedTuple

from billing.engine.charges.bands import ALL_MONTHS, Days, slots_of
from billing.engine.periods import SLOTS_A_DAY, SUMMER_MONTHS
from billing.prices.pasted.rows import values_of
from billing.prices.pasted.words import Kind, Word
from billing.prices.sheets import BandSheet

_SUMMER = frozenset(SUMMER_MONTHS)
_MONTHS = {"": ALL_MONTHS, "summer": _SUMMER, "other": ALL_MONTHS - _SUMMER}
_HOLIDAYS = {Days.ALL: (False, True), Days.WEEKDAY: (False,), Days.HOLIDAY: (True,)}

Cells = set[tuple[int, bool, int]]  # Each is a month, whether it is a holiday, and a half hour.
_WHOLE_YEAR: Cells = set(product(ALL_MONTHS, (False, True), range(SLOTS_A_DAY)))


class Hours(NamedTuple):
    """One statement of when a band applies."""

    band: str
    cells: Cells
    gives_way: bool  # It holds only where no other band does.
    lines: set[int]
    spans: list[str]


def _cells(months: frozenset[int], days: Days, spans: list[str]) -> Cells:
    return set(product(months, _HOLIDAYS[days], (slot for s in spans for slot in slots_of(s))))


def hours_in(label: list[Word], band: str) -> Hours | None:
    """Return the hours that the label gives the band. Impossible ones raise `InputError`."""
    times = [word for word in label if word.kind in (Kind.DAYS, Kind.HOURS)]
    spans, gives_way = values_of(label, Kind.HOURS), bool(values_of(label, Kind.OTHER_HOURS))
    if not (band and (spans or gives_way)):
        return None
    if len(values_of(label, Kind.DAYS)) == 1 and times[-1].kind is Kind.DAYS:
        times.insert(0, times.pop())  # 10時～17時（平日）
    days = next((each for each in Days if band.startswith(f"{each}-")), Days.ALL)
    months, cells = ALL_MONTHS, set()
    for word in label:
        if word.kind is Kind.HOURS:
            break
        if word.kind is Kind.SEASON:
            months = _MONTHS.get(word.value, frozenset())
    for word in times:
        if word.kind is Kind.DAYS:
            days = word.value
        else:
            cells |= _cells(months, days, [word.value])
    lines = {word.line for word in label if word.kind in (Kind.HOURS, Kind.OTHER_HOURS)}
    return Hours(band, cells if spans else _WHOLE_YEAR, gives_way, lines, spans)


def share_out(
    bands: Mapping[str, tuple[str, str]], statements: list[Hours]
) -> dict[str, Cells] | None:
    """Give each priced band, with its name and season, its cells. None means a gap or overlap."""
    shares: dict[str, Cells] = {key: set() for key in bands}

    def precedence(hours: Hours) -> tuple[bool, bool]:
        return hours.gives_way, not hours.spans

    for _, alike in groupby(sorted(statements, key=precedence), precedence):
        taken = set().union(*shares.values())
        for hours, (key, (name, season)) in product(alike, bands.items()):
            if hours.band == name:
                months = _MONTHS.get(season, frozenset())
                shares[key] |= {cell for cell in hours.cells - taken if cell[0] in months}
    counted = sum(map(len, shares.values()))
    whole = counted == len(set().union(*shares.values())) == len(_WHOLE_YEAR)
    return shares if whole and all(shares.values()) else None


def shares_of(sheets: list[BandSheet]) -> dict[str, Cells]:
    shares: dict[str, Cells] = defaultdict(set)
    for sheet in sheets:
        shares[sheet.name] |= _cells(frozenset(sheet.months) or ALL_MONTHS, sheet.days, sheet.hours)
    return dict(shares)


def as_sheets(cells: Cells) -> Iterator[dict[str, Any]]:
    """Yield the `hours`, `days` and `months` of as few band entries as hold these cells."""
    months_of: dict[tuple[Days, tuple[str, ...]], list[int]] = defaultdict(list)
    for month in sorted(ALL_MONTHS):
        weekday, holiday = (
            _spans({slot for *day, slot in cells if day == [month, is_holiday]})
            for is_holiday in (False, True)
        )
        differing = {Days.WEEKDAY: weekday, Days.HOLIDAY: holiday}
        for days, spans in ({Days.ALL: weekday} if weekday == holiday else differing).items():
            if spans:
                months_of[days, spans].append(month)
    for (days, spans), months in months_of.items():
        yield {"hours": list(spans), "days": days, "months": months if len(months) < 12 else []}


def _spans(slots: set[int]) -> tuple[str, ...]:
    if len(slots) == SLOTS_A_DAY:
        return ("00-24",)
    spans = []
    for start in sorted(slot for slot in slots if (slot - 1) % SLOTS_A_DAY not in slots):
        end = start
        while end % SLOTS_A_DAY in slots:
            end += 1
        spans.append(f"{_clock(start)}-{_clock(end - SLOTS_A_DAY if end > SLOTS_A_DAY else end)}")
    return tuple(spans)


def _clock(slot: int) -> str:
    return f"{slot // 2:02}:30" if slot % 2 else f"{slot // 2:02}"
