"""Every value on a bill, with its label and the part of the bill that it stands in."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

from simulator.bill_check.reading.pairing import labels_of
from simulator.bill_check.reading.tokens import (
    OTHER_PERIOD,
    THIS_PERIOD,
    Kind,
    Label,
    Value,
    tokens_of,
)

_Answer = TypeVar("_Answer")
_NEARBY = 6  # This many tokens around a value are looked at, however long its line is.
_WHEN = (Kind.MONTH, Kind.DATE, Kind.YEAR)


class Section(Enum):
    OPENING = auto()
    ELECTRICITY = auto()
    GAS = auto()
    SOLD = auto()
    ASIDE = auto()  # It is a receipt or figures for comparison, and its end is not marked.
    EARLIER = auto()  # Its heading says that it is about another month.


_SOLD = re.compile(r"購入電力|受給|売電|買取|太陽光")
_TITLE = re.compile(r"お知らせ|明細|内訳|^[【\[<■●◆]")
_GAS = re.compile(r"\W{0,2}(?:都市|lp)?ガス(?:$|\W|料金|の?ご?(?:使用|契約|請求|利用))")
_ELECTRICITY = re.compile(r"\W{0,2}(?:電気|でんき|買電)(?:$|\W|料金|の?ご?(?:使用|契約|請求|利用))")
_ASIDE = re.compile(r"領収[証書]|(?:振替済|領収)のお知らせ|^\W?ご?参考\W?$")


@dataclass(frozen=True)
class Figure:
    value: Value
    label: str
    section: Section
    preceding: Sequence[Label | Value]  # These are on the same line.
    following: Sequence[Label | Value]

    @property
    def is_of_another_period(self) -> bool:
        """Whether its label says so, or a remark after it, as in “301kWh(前年同月)”."""
        remark = re.match(r"\(\D*\)", self.value.after)
        return bool(OTHER_PERIOD.search(self.label + (remark[0] if remark else "")))

    @property
    def in_doubt(self) -> bool:
        """Whether it may be about something else, so that any other figure is better."""
        if THIS_PERIOD.search(self.label):
            return False
        in_earlier_row = any(
            each.kind is Kind.ANY and OTHER_PERIOD.search(each.text) for each in self.preceding[:1]
        )
        return in_earlier_row or self.section in (Section.SOLD, Section.ASIDE, Section.EARLIER)


def figures_of(text: str) -> list[Figure]:
    texts = text.splitlines()
    lines = [tokens_of(line, number) for number, line in enumerate(texts)]
    labels, figures, section = labels_of(lines), [], Section.OPENING
    for number, line in enumerate(lines):
        below = lines[number + 1] if number + 1 < len(lines) else []
        above = lines[number - 1] if number else []
        section = _section(texts[number].replace(" ", ""), line, above, below) or section
        for at, token in enumerate(line):
            if isinstance(token, Value):
                if token.kind is Kind.GAS:
                    section = Section.GAS
                elif token.kind is Kind.KWH and section is Section.GAS:
                    section = Section.ELECTRICITY
                preceding = line[max(at - _NEARBY, 0) : at]
                label = _lead(preceding, above) if token.kind in _WHEN else labels.get(token, "")
                following = line[at + 1 : at + _NEARBY]
                figures.append(Figure(token, label, section, preceding, following))
    return figures


def best(ranked: Iterable[tuple[int, _Answer]]) -> _Answer | None:
    """Return the answer with the lowest rank, unless another of that rank contradicts it."""
    answers = list(ranked)
    lowest = min((rank for rank, _answer in answers), default=0)
    winners = [answer for rank, answer in answers if rank == lowest]
    return winners[0] if winners and all(each == winners[0] for each in winners) else None


def _lead(preceding: Sequence[Label | Value], above: Sequence[Label | Value]) -> str:
    """Return the words before a date: on its line, or alone on the line above."""
    if preceding:
        return preceding[-1].text if isinstance(preceding[-1], Label) else ""
    is_label = len(above) == 1 and above[0].kind in (Kind.WORDS, Kind.ANY)
    return above[0].text if is_label and len(above[0].text) <= 10 else ""


def _section(
    text: str,
    line: Sequence[Label | Value],
    above: Sequence[Label | Value],
    below: Sequence[Label | Value],
) -> Section | None:
    """Return the section that this line opens, if it is a heading."""
    words = [each for each in line if isinstance(each, Label)]
    has_amount = any(isinstance(each, Value) and each.unit for each in line)
    if len(text) <= 40 and not has_amount:
        if _ASIDE.search(text):
            return Section.ASIDE
        if _SOLD.search(text) and (_TITLE.search(text) or _SOLD.fullmatch(text)):
            return Section.SOLD
        if len(words) == 1 and words[0].kind is Kind.ANY and OTHER_PERIOD.search(text):
            in_run = any(isinstance(t, Label) and t.kind is not Kind.WORDS for t in above[-1:])
            if below and isinstance(below[0], Label) and not in_run:
                # Without brackets, it may be the first line of one label.
                return Section.EARLIER if _TITLE.search(text) else Section.ASIDE
    if _GAS.match(text) and "電気" not in text[:8]:
        return Section.GAS
    if _ELECTRICITY.match(text) and "ガス" not in text[:8]:
        return Section.ELECTRICITY if not has_amount or _TITLE.search(text) else None
    is_current = len(words) == 1 and words[0].kind is Kind.ANY and THIS_PERIOD.search(text)
    return Section.OPENING if is_current or "使用量のお知らせ" in text else None
