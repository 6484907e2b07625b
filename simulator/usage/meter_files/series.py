"""The readings from a file, as units by role and interval, before they become `Readings`."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, Self

from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import refusal
from simulator.usage.meter.columns import BILLABLE, Column, Role
from simulator.usage.meter.readings import GAP, Resolution
from simulator.usage.meter.remarks import Remark

_STAMPS = Remark.BARE_TIMES | Remark.END_STAMPS


def pay_for_readings(count: int) -> None:
    """Pay for turning this many cells into readings, which short rows do not make cheaper."""
    spend(300 + count * 0.9, memory=count * 150)


class Series(NamedTuple):
    resolution: Resolution
    flows: dict[Role, dict[int, int]]
    empty: set[int]  # The file lists these intervals with no reading.
    remarks: Remark
    columns: tuple[Column, ...] = ()
    may_be_wh: bool = False  # Whole numbers with no unit were read as kWh.

    @classmethod
    def of(
        cls,
        resolution: Resolution,
        intervals: Sequence[int],
        units: Sequence[int],
        remarks: Remark,
        role: Role = Role.BOUGHT,
    ) -> Self:
        """A later reading replaces an earlier one. An empty cell replaces nothing."""
        found, empty = dict(zip(intervals, units, strict=True)), []
        if GAP in units:
            pairs = list(zip(intervals, units, strict=True))
            found = {interval: use for interval, use in pairs if use != GAP}
            empty = [interval for interval, use in pairs if use == GAP]
        if len(found) + len(empty) < len(units):
            remarks |= Remark.REPLACED
        return cls(resolution, {role: found}, set(empty), remarks)

    @property
    def units(self) -> dict[int, int]:
        """What was bought, or else the use that it has yet to be settled from."""
        return self.flows.get(Role.BOUGHT) or self.flows.get(Role.USED, {})

    def recast(self, old: Role, new: Role) -> Self:
        return self._replace(
            flows={role: units for role, units in self.flows.items() if role not in (old, new)}
            | {new: self.flows[old]},
            columns=tuple(c._replace(role=new) if c.role is old else c for c in self.columns),
        )

    @classmethod
    def joined(cls, parts: Sequence["Series"], remarks: Remark = Remark.NONE) -> Self:
        """Join parts of one resolution, in order. The parts are modified in place."""
        parts = _stamped_alike(_in_one_unit(parts))
        flows: dict[Role, dict[int, int]] = {}
        empty: set[int] = set()
        for part in parts:
            for role, units in part.flows.items():
                if (earlier := flows.setdefault(role, units)) is not units:
                    count = len(earlier) + len(units)
                    earlier |= units
                    remarks |= Remark.REPLACED if len(earlier) < count else Remark.NONE
            empty |= part.empty
            remarks |= part.remarks
        if len({part.remarks & _STAMPS for part in parts}) > 1:
            remarks &= ~Remark.BARE_TIMES  # A switch would also move times that are certain.
        columns = tuple(dict.fromkeys(chain.from_iterable(part.columns for part in parts)))
        may_be_wh = all(part.may_be_wh for part in parts)
        return cls(parts[0].resolution, flows, empty, remarks, columns, may_be_wh)

    def as_wh(self) -> Self:
        spend(sum(map(len, self.flows.values())) * 0.2)
        flows = {
            role: {interval: use // 1000 for interval, use in units.items()}
            for role, units in self.flows.items()
        }
        remarks = self.remarks & ~Remark.KWH_ASSUMED | Remark.WH_ASSUMED
        return self._replace(flows=flows, remarks=remarks, may_be_wh=False)

    def stamped_like(self, other: "Series") -> Self:
        step = (Remark.END_STAMPS in self.remarks) - (Remark.END_STAMPS in other.remarks)
        copied = _STAMPS | Remark.STAMPS_ASSUMED
        moved = self._replace(remarks=self.remarks & ~copied | other.remarks & copied)
        if not step:
            return moved
        spend(sum(map(len, self.flows.values())) * 0.2)
        flows = {
            role: {interval + step: use for interval, use in units.items()}
            for role, units in self.flows.items()
        }
        return moved._replace(flows=flows, empty={interval + step for interval in self.empty})


def _in_one_unit(parts: Sequence[Series]) -> list[Series]:
    """One logger's files have one unit, so a quiet day follows those that can only be Wh."""

    def logger(part: Series) -> frozenset[tuple[int, str]]:
        return frozenset((each.number, each.word) for each in part.columns if each.role in BILLABLE)

    in_wh = {logger(part) for part in parts if Remark.WH_ASSUMED in part.remarks}
    return [part.as_wh() if part.may_be_wh and logger(part) in in_wh else part for part in parts]


def check_one_meter(lists: Iterable[Mapping[int, object]]) -> None:
    """Refuse lists that often disagree where they overlap. A correction changes few figures."""
    seen: dict[int, object] = {}
    for figures in lists:
        spend(len(figures) * 0.3, memory=len(figures) * 60)
        shared = figures.keys() & seen.keys()
        differing = sum(figures[at] != seen[at] for at in shared)
        if differing * 4 > len(shared) and (differing > 1 or len(seen) == len(figures) == 1):
            problem = Text(
                "Two lists give different figures for the same times, as two meters would. "
                "Keep one meter to a file."
            )
            raise refusal(problem)
        seen |= figures


def _stamped_alike(parts: Sequence[Series]) -> list[Series]:
    """One logger's files stamp alike, so a part of a day follows the surest of the others."""
    surest: dict[tuple[Column, ...], Series] = {}
    for part in sorted(
        parts,
        key=lambda p: (Remark.STAMPS_ASSUMED in p.remarks, Remark.END_STAMPS not in p.remarks),
    ):
        surest.setdefault(part.columns, part)
    return [
        part.stamped_like(surest[part.columns]) if Remark.STAMPS_ASSUMED in part.remarks else part
        for part in parts
    ]
