"""The month that a bill says it is for. Reading days alone do not settle it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from billing.engine.periods import Month
from billing.parsing.typed import FIRST_YEAR, LAST_YEAR
from simulator.bill_check.reading.figures import Figure, Section, best
from simulator.bill_check.reading.tokens import THIS_PERIOD, Kind, Label, Value

_LABEL = re.compile(r"(?:請求|対象|使用|利用|検針|料金)年?月(?!日)|^年月\W?$")
_TITLE = re.compile(r"お知らせ|請求書|明細|検針票")
_ELSEWHERE = re.compile(r"燃料|燃調|単価|賦課金|支援|期限|開始|満了|更新|改定|適用|発行|振替|支払")
_SPAN = re.compile(
    r"の?(?:検針分|ご?請求分|ご?使用分)?(?:から|より|まで|以降|~|の燃料|燃料|の単価)"
)
_OF_THIS_BILL = re.compile(r"検針|期間|発行|作成|請求|支払|振替|^$")
_MONTHS_APART = 2  # A bill's own dates are at most this far from its month.


def month_of(figures: Sequence[Figure]) -> Month | None:
    ranked = list(_ranked(figures))
    number = best((rank, month) for rank, _year, month in ranked)
    if number is None:
        return None
    lowest = min(rank for rank, _year, _month in ranked)
    years = {(rank, year) for rank, year, month in ranked if year and month == number}
    # The same month a year before is there for comparison.
    stated = [(rank, year) for rank, year in years if (rank, year + 1) not in years]
    if any(rank == lowest for rank, _year in stated):
        year = best(stated)
    else:
        year = _year_of_dates(figures, number) or best(each for each in stated if each[0] < 3)
    return Month(year, number) if year and FIRST_YEAR <= year <= LAST_YEAR else None


def without_other_months(figures: Sequence[Figure], month: Month | None) -> Iterator[Figure]:
    """Leave out the rows of a table of past bills, and the receipt for an earlier one."""
    latest: Figure | None = None
    for figure in figures:
        if figure.value.kind is Kind.MONTH:
            latest = figure
        if figure.section is Section.EARLIER and not THIS_PERIOD.search(figure.label):
            continue
        if month and latest and not _is_in(latest.value, month):
            in_receipt = latest.section is figure.section is Section.ASIDE
            if in_receipt or latest.value in figure.preceding:
                continue
            if _is_in(latest.value, month.plus(-12)):
                figure = replace(figure, section=Section.ASIDE)
        yield figure


def _is_in(value: Value, month: Month) -> bool:
    return value.month == month.number and value.year in (None, month.year)


def _ranked(figures: Sequence[Figure]) -> Iterator[tuple[int, int | None, int]]:
    for figure in figures:
        if figure.is_of_another_period:
            continue
        value = figure.value
        words = [each.text for each in figure.preceding if isinstance(each, Label)]
        if value.kind is Kind.MONTH and value.month:
            rank = _rank(figure)
            if rank is not None:
                yield rank + 5 * figure.in_doubt, value.year, value.month
        elif _LABEL.search("".join(words[-1:])) and re.fullmatch(
            r"20\d\d(?:0[1-9]|1[0-2])", value.text
        ):
            yield 0, int(value.text[:4]), int(value.text[4:])


def _rank(figure: Figure) -> int | None:
    value, label = figure.value, figure.label
    if _SPAN.match(value.after) or "~" in value.before or _ELSEWHERE.search(label):
        return None
    if _LABEL.search(label):
        return 0
    is_named = value.text.endswith(("分", "度")) or re.match(
        r"の?ご?(?:請求|検針|電気)", value.after
    )
    if value.year and any(_TITLE.search(each.text) for each in figure.preceding[-1:]):
        return 0
    if not is_named and (not value.year or (figure.preceding and "年" not in value.text)):
        return None  # It may be part of a plan's name, such as グリーンオクトパス 2025-05.
    if any(_TITLE.search(each.text) for each in (*figure.preceding[-1:], *figure.following[:1])):
        return 0
    if any(isinstance(t, Value) and t.kind in (Kind.KWH, Kind.YEN) for t in figure.following[:2]):
        # It may be a row of past bills, all the more if its amount has no label.
        return 3 if isinstance(figure.following[0], Label) else 4
    return 1 if is_named else 2


def _year_of_dates(figures: Sequence[Figure], number: int) -> int | None:
    """Find the year of “11月分” from the bill's dates, which may lie across a new year."""
    years = []
    for figure in figures:
        value = figure.value
        if not value.year or re.search(r"[前昨去翌来]年", figure.label):
            continue
        if value.kind is Kind.YEAR:
            years.append((1, value.year))
        elif value.kind is Kind.DATE and value.month and not re.search("開始|契約", figure.label):
            years += [
                (0 if _OF_THIS_BILL.search(figure.label) else 2, value.year + step)
                for step in (-1, 0, 1)
                if abs(step * 12 + number - value.month) <= _MONTHS_APART
            ]
    return best(years)
