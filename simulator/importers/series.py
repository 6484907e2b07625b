"""Readings on their way from a file: units by interval."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from simulator.readings import GAP, Remark, Resolution


class Series(NamedTuple):
    resolution: Resolution
    units: dict[int, int]
    remarks: Remark

    @classmethod
    def of(
        cls, resolution: Resolution, intervals: Sequence[int], units: Sequence[int], remarks: Remark
    ) -> Self:
        """A later reading replaces an earlier one. An empty cell replaces nothing."""
        pairs = zip(intervals, units, strict=True)
        gaps = units.count(GAP)
        found = dict(pair for pair in pairs if pair[1] != GAP) if gaps else dict(pairs)
        if len(found) < len(units) - gaps:
            remarks |= Remark.REPLACED
        return cls(resolution, found, remarks)

    @classmethod
    def joined(cls, parts: Sequence[Self], remarks: Remark = Remark.NONE) -> Self:
        """Parts of one resolution, in order. The first one's readings are added to."""
        count = sum(len(part.units) for part in parts)
        resolution, units, _remarks = parts[0]
        for part in parts:
            remarks |= part.remarks
            if part.units is not units:
                units |= part.units
        if len(units) < count:
            remarks |= Remark.REPLACED
        return cls(resolution, units, remarks)
