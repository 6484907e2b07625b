"""The readings from a file, as units by interval, before they become `Readings`."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from billing.parsing.budget import spend
from simulator.usage.meter.readings import GAP, Remark, Resolution


def pay_for_readings(count: int) -> None:
    """Pay for turning this many cells into readings, which short rows do not make cheaper."""
    spend(300 + count * 0.9, memory=count * 150)


class Series(NamedTuple):
    resolution: Resolution
    units: dict[int, int]
    empty: set[int]  # The file lists these intervals with no reading.
    remarks: Remark

    @classmethod
    def of(
        cls, resolution: Resolution, intervals: Sequence[int], units: Sequence[int], remarks: Remark
    ) -> Self:
        """A later reading replaces an earlier one. An empty cell replaces nothing."""
        found, empty = dict(zip(intervals, units, strict=True)), []
        if GAP in units:
            pairs = list(zip(intervals, units, strict=True))
            found = {interval: use for interval, use in pairs if use != GAP}
            empty = [interval for interval, use in pairs if use == GAP]
        if len(found) + len(empty) < len(units):
            remarks |= Remark.REPLACED
        return cls(resolution, found, set(empty), remarks)

    @classmethod
    def joined(cls, parts: Sequence[Self], remarks: Remark = Remark.NONE) -> Self:
        """Join parts of one resolution, in order. The first part is modified in place."""
        count = sum(len(part.units) for part in parts)
        resolution, units, empty, own_remarks = parts[0]
        for part in parts[1:]:
            units |= part.units
            empty |= part.empty
            remarks |= part.remarks
        if len(units) < count:
            remarks |= Remark.REPLACED
        return cls(resolution, units, empty, remarks | own_remarks)
