"""Finds the label of each number: beside it, above it, or at its place in a run of labels."""

import re
from collections.abc import Sequence

from simulator.bill_check.reading.tokens import Kind, Label, Value, is_period

_MEASURES = (Kind.KWH, Kind.YEN, Kind.SIZE, Kind.GAS)
_NUMERIC = (*_MEASURES, Kind.NUMBER)
_LONGEST_RUN = 40
_UNCLEAR = "?"  # This is the label of a number that may belong to any of several.
_PLAN_COLUMN = re.compile("種別|プラン名?$|メニュー")
_HEADING = re.compile(r"\W*電気(?:料金|ご?使用量)\W*")


def labels_of(lines: Sequence[Sequence[Label | Value]]) -> dict[Value, str]:
    pairing = _Pairing()
    for line in lines:
        pairing.read(line)
    pairing.close_run()
    return pairing.found


class _Pairing:
    def __init__(self) -> None:
        self.found: dict[Value, str] = {}
        self.labels: list[Label] = []  # These wait for their values.
        self.values: list[Value] = []
        self.columns: list[str] = []  # These head a table, such as 当月 and 前年同月.
        self.plan_column_at = -_LONGEST_RUN

    def read(self, line: Sequence[Label | Value]) -> None:
        periods = [each.text for each in line if each.kind is Kind.ANY and is_period(each.text)]
        if len(periods) > 1 and all(isinstance(each, Label) for each in line):
            self.columns = periods
        match line:
            case [Value() as value, Label() as label] if not self.labels and _is_caption(
                label, value
            ):
                self.found[value] = label.text
                return
        for previous, token in zip([None, *line], line, strict=False):
            lead = previous if isinstance(previous, Label) else None
            if isinstance(token, Label):
                self._label(token, is_header=all(isinstance(each, Label) for each in line[:9]))
            elif token.kind in _NUMERIC:
                self._number(token, lead)
            elif lead and self.labels[-1:] == [lead] and _answers(token, lead):
                self.labels.pop()

    def _label(self, label: Label, *, is_header: bool) -> None:
        if label.kind is not Kind.WORDS:
            self.close_run()
            self.labels = [*self.labels[-_LONGEST_RUN:], label]
        elif is_header and _PLAN_COLUMN.search(label.text):
            self.plan_column_at = label.line

    def _number(self, value: Value, lead: Label | None) -> None:
        if lead and lead.kind is Kind.WORDS:
            under_header = self.plan_column_at == value.line - 1 and len(self.labels) > 1
            if value.kind is Kind.NUMBER:
                return  # It is part of a name or an address.
            if not under_header:
                if self.values and self.values[-1].line == value.line:
                    self.close_run()
                beside = [each for each in self.labels if each.line == value.line]
                self.labels = [each for each in self.labels if each.line != value.line]
                self.found[value] = "".join(each.text for each in (*beside[-2:], lead))
                return
        self.values.append(value)

    def close_run(self) -> None:
        labels, values = self.labels, self.values
        if not values:
            return
        self.labels, self.values = [], []
        if beside := [each for each in labels if each.line == values[0].line]:
            above = labels[: -len(beside)]
            later = [each for each in values if each.line != values[0].line]
            values = values[: len(values) - len(later)]
            if above and above[-1].kind is Kind.ANY and above[-1].text not in self.columns:
                beside = [above.pop(), *beside] if is_period(above[-1].text) else beside
            self._pair(beside, values)
            # A remark within a run of labels does not end the run.
            is_remark = beside[0].text.startswith(("(", "うち", "内"))
            kinds = set() if is_remark else {each.kind for each in values}
            self.labels = [each for each in above if each.kind not in (*kinds, Kind.ANY)]
            self.values = later
            self.close_run()
        else:
            self._pair(labels, values)

    def _pair(self, labels: list[Label], values: list[Value]) -> None:
        if not labels:
            return
        if len(labels) == 1 and [each.kind for each in values[:2]] == [Kind.NUMBER, labels[0].kind]:
            self.found |= dict.fromkeys(values, _UNCLEAR)  # They may be one number in two pieces.
            return
        # Where units are left out, only the position of a number tells what it is.
        if len(labels) == len(values) and all(map(_fits, labels, values)):
            self.found |= {value: label.text for label, value in zip(labels, values, strict=True)}
            return
        for kind in _NUMERIC:
            if of_kind := [each for each in values if each.kind is kind]:
                names = self._names(labels, of_kind, is_next=of_kind[0] is values[0])
                unclear = [_UNCLEAR] * len(of_kind)
                self.found |= dict(zip(of_kind, [*names, *unclear], strict=False))

    def _names(self, labels: list[Label], values: list[Value], *, is_next: bool) -> list[str]:
        """Return the labels of these values of one kind, as far as they can be told."""
        kind, last = values[0].kind, labels[-1]
        if kind is Kind.NUMBER and is_next and len(labels) == 1:
            kind = last.kind
        own = _qualified(labels, kind)
        if len(values) == 1 and is_next and last.kind is Kind.ANY:
            return ["".join(each.text for each in labels[-2:] if each.line == last.line)]
        if len(own) == 1 and len(values) == len(self.columns):
            row = next(each.text for each in labels if each.kind is kind)
            return [column + row for column in self.columns]
        either = [each.text for each in labels if each.kind in (kind, Kind.ANY)]
        bare = [each.text for each in labels if each.kind is Kind.ANY]
        for names in (own, either, [each for each in own if not _HEADING.fullmatch(each)], bare):
            if len(names) == len(values):
                return names
        if is_next and last.kind is kind and (len(own) == 1 or len(values) == 1):
            side_by_side = len(values) > 1 and values[1].line == values[0].line
            return [] if side_by_side and "(" not in values[1].before else own[-1:]
        return [last.text] if last.line == values[0].line and not own else []


def _is_caption(label: Label, value: Value) -> bool:
    """Whether a label may follow this value, as in “287kWh ご使用量”."""
    return value.kind in _MEASURES and label.kind in (value.kind, Kind.ANY)


def _answers(value: Value, label: Label) -> bool:
    """Whether a date or a percentage is all that this label stands for."""
    is_date = value.kind is Kind.DATE and label.kind is Kind.ANY and "回" in label.text
    return is_date or value.text.endswith("%") or label.kind is Kind.NUMBER


def _fits(label: Label, value: Value) -> bool:
    is_gas = value.kind is Kind.GAS and label.kind is Kind.KWH
    return is_gas or value.kind in (label.kind, Kind.NUMBER) or label.kind is Kind.ANY


def _qualified(labels: list[Label], kind: Kind) -> list[str]:
    """Return the labels of one kind, each with any word such as 前年同月 that comes before it."""
    return [
        (before.text if before and before.kind is Kind.ANY else "") + label.text
        for before, label in zip([None, *labels], labels, strict=False)
        if label.kind is kind
    ]
