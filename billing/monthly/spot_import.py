"""Lays the half hours of JEPX's files over those that are stored, and removes them again."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from django.db import transaction

from billing.catalogue.market_prices import MISSING, packed, unpacked
from billing.catalogue.series import wait_for_other_writers
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import Revision, SpotMonth
from billing.monthly.spot_files import Prices


class AreaChange(NamedTuple):
    month: Month
    area: Area
    prices: Sequence[int]  # These are the month's prices after the import.
    added: int
    replaced: int
    same: int

    @property
    def missing(self) -> int:
        return self.prices.count(MISSING)


@dataclass(frozen=True)
class SpotBatch:
    """The changes that an import would make, in order of month and area."""

    changes: Sequence[AreaChange]

    @property
    def by_month(self) -> dict[Month, "SpotBatch"]:
        months = groupby(self.changes, lambda change: change.month)
        return {month: SpotBatch(list(changes)) for month, changes in months}

    @property
    def replaced(self) -> int:
        return sum(change.replaced for change in self.changes)

    @property
    def outcome(self) -> Text:
        if self.replaced:
            return Text("Replaces what is stored")
        return Text("Added") if any(change.added for change in self.changes) else Text("Unchanged")

    @property
    def summary(self) -> Text:
        return Text(
            "Prices: %(added)s new, %(replaced)s replaced, %(same)s unchanged.",
            added=sum(change.added for change in self.changes),
            replaced=self.replaced,
            same=sum(change.same for change in self.changes),
        )

    @property
    def gaps(self) -> list[Text]:
        """Name each month that will not be used yet, and its areas unless all are alike."""
        found = []
        for month, batch in self.by_month.items():
            alike = len(batch.changes) > 1 and len({each.missing for each in batch.changes}) == 1
            found += [
                Text(
                    "%(month)s, %(area)s: half hours missing: %(count)s. "
                    "The month is not used until it is whole.",
                    month=month,
                    area=Text("each area") if alike else change.area.label,
                    count=change.missing,
                )
                for change in (batch.changes[:1] if alike else batch.changes)
                if change.missing
            ]
        return found


def examine(prices: Prices) -> SpotBatch:
    rows = SpotMonth.objects.filter(month__in={str(month) for month, _area in prices})
    stored = {(row.month, row.area): unpacked(row.prices) for row in rows}
    changes = []
    for month, area in sorted(prices, key=lambda key: (key[0], list(Area).index(key[1]))):
        given = prices[month, area]
        pairs = list(
            zip(stored.get((str(month), area), [MISSING] * len(given)), given, strict=True)
        )
        added = sum(old == MISSING != new for old, new in pairs)
        same = sum(old == new != MISSING for old, new in pairs)
        replaced = len(given) - given.count(MISSING) - added - same
        after = [old if new == MISSING else new for old, new in pairs]
        changes.append(AreaChange(month, area, after, added, replaced, same))
    return SpotBatch(changes)


def store(batch: SpotBatch) -> None:
    """Call this in the transaction that examined the batch, after `wait_for_other_writers`."""
    changed = [change for change in batch.changes if change.added or change.replaced]
    for change in changed:
        SpotMonth.objects.update_or_create(
            area=change.area.value,
            month=str(change.month),
            defaults={"prices": packed(change.prices), "missing": change.missing},
        )
    if changed:
        Revision.advance(Revision.MONTHLY)


@transaction.atomic
def remove(months: Collection[Month]) -> None:
    wait_for_other_writers()
    SpotMonth.objects.filter(month__in=map(str, months)).delete()
    Revision.advance(Revision.MONTHLY)
