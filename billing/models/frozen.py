"""Keeps published prices from being changed or deleted, whichever way the ORM is asked."""

from collections.abc import Iterable
from typing import Any

from django.db import models, transaction

from billing.models.base import CatalogueModel, Revision

DRAFT = "draft"
MARKS = frozenset({"checked_on", "last_month"})  # These may change after publication.


class PublishedPricesError(Exception):
    def __init__(self) -> None:
        super().__init__("Published prices are never changed or deleted. Publish a correction.")


class PricesQuerySet(models.QuerySet):
    """Bulk writes bypass `save`, so they are guarded here."""

    def refuse_published(self) -> None:
        if self.exclude(**{self.model.state_path: DRAFT}).exists():
            raise PublishedPricesError

    def update(self, **values: Any) -> int:
        if values.keys() & {"state", "version", "version_id"}:
            raise PublishedPricesError
        if values.keys() - MARKS:
            self.refuse_published()
        count = super().update(**values)
        Revision.advance()
        return count

    def hold_drafts(self) -> None:
        """Waits for a publication that is under way, and keeps any other from starting."""
        list(self.select_for_update().values_list("pk"))
        self.refuse_published()

    @transaction.atomic
    def delete(self) -> tuple[int, dict[str, int]]:
        self.hold_drafts()
        return super().delete()

    delete.queryset_only = True  # type: ignore[attr-defined]  # as Django's: no `objects.delete()`

    def bulk_create(self, objs: Iterable[Any], *args: Any, **kwargs: Any) -> list[Any]:
        rows = list(objs)
        for row in rows:
            row.check_write()
        return super().bulk_create(rows, *args, **kwargs)


class PricesModel(CatalogueModel):
    """A price version, or one of its rows."""

    state_path = "version__state"

    objects = PricesQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.check_write()
        super().save(*args, **kwargs)

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self.as_stored().hold_drafts()
        return super().delete(*args, **kwargs)

    def as_stored(self) -> PricesQuerySet:
        """Query the stored row, because this object may have been loaded before publication."""
        return PricesQuerySet(type(self)).filter(pk=self.pk)

    def check_write(self) -> None:
        raise NotImplementedError
