"""The readings from a file, as units by role and interval, before they become `Readings`."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

from billing.parsing.budget import spend
from simulator.usage.meter.columns import Column, Role
from simulator.usage.meter.readings import GAP, Remark, Resolution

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
        parts = _stamped_alike(parts)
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
        return cls(parts[0].resolution, flows, empty, remarks, columns)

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
