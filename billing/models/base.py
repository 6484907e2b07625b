"""What every catalogue model shares: a history, and a way to tell each process of a change."""

import uuid
from typing import Any

from django.db import models, transaction
from django.db.models.signals import class_prepared, post_delete, post_save
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.engine.text import Name
from billing.wording import say


class Revision(models.Model):
    """One row, changed along with the catalogue. A process reloads when it sees a new token."""

    # These are the parts of the catalogue, beside each plan and retailer.
    EVERYTHING, MONTHLY, NO_PRICES = "everything", "monthly", "no prices"
    _MOST_PARTS = 200

    # The token is random, because a counter would repeat after a rollback or a restore.
    token = models.CharField(max_length=32)
    latest = models.JSONField(default=dict)  # It has the token of each part's latest change.

    def __str__(self) -> str:
        return self.token

    @property
    def parts(self) -> dict[str, str]:
        """If the token was set in any other way than by `advance`, anything may have changed."""
        return self.latest if self.token in self.latest.values() else {self.EVERYTHING: self.token}

    @classmethod
    def advance(cls, part: str = EVERYTHING) -> None:
        """Saving or deleting a catalogue model calls this. Bulk writes must call it themselves."""
        token = uuid.uuid4().hex
        with transaction.atomic(savepoint=False):
            row = cls.objects.select_for_update().filter(pk=1).first()
            if row is None or part == cls.EVERYTHING or len(row.latest) >= cls._MOST_PARTS:
                latest = {cls.EVERYTHING: token}
            else:
                latest = row.parts | {part: token}
            cls(pk=1, token=token, latest=latest).save()


class ShippedRecord(models.Model):
    """Remembers a record that came with the product, so that an upgrade can tell staff's edits."""

    key = models.CharField(max_length=200, unique=True)
    shipped_digest = models.CharField(max_length=64)
    stored_digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.key


class ShippedGroup(models.Model):
    """Remembers a group that came with the product, and each permission that it was ever given."""

    role = models.CharField(max_length=30, unique=True)
    group = models.OneToOneField("auth.Group", models.SET_NULL, null=True, related_name="shipped")
    granted = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.role


class CatalogueModel(models.Model):
    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    @property
    def catalogue_part(self) -> str:
        """What each process has to read again when this record changes."""
        return Revision.EVERYTHING


class NamedModel(CatalogueModel):
    name = models.CharField(_("name"), max_length=100)
    name_en = models.CharField(_("name in English"), max_length=100, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return say(Name(self.name, self.name_en))


def _advance_revision(instance: CatalogueModel, **kwargs: Any) -> None:
    Revision.advance(instance.catalogue_part)


@receiver(class_prepared)
def _watch(sender: type[models.Model], **kwargs: Any) -> None:
    if issubclass(sender, CatalogueModel):
        post_save.connect(_advance_revision, sender=sender)
        post_delete.connect(_advance_revision, sender=sender)
