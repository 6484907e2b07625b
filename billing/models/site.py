"""How this installation presents itself, and whose plans it offers."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.models.base import Revision


class Site(models.Model):
    """It has one row. Until that is saved, the site is a neutral one named Denkidai."""

    class Mode(models.TextChoices):
        NEUTRAL = "neutral", _("Neutral: rank every retailer's plans")
        RETAILER = "retailer", _("Retailer: set the visitor's plan against our own plans alone")

    mode = models.CharField(
        _("what the site compares"), max_length=10, choices=Mode, default=Mode.NEUTRAL
    )
    name = models.CharField(_("site name"), max_length=60, blank=True)
    name_en = models.CharField(_("site name in English"), max_length=60, blank=True)
    # It is a PNG. In the database, it reaches every server and every backup.
    logo = models.BinaryField(_("logo"), blank=True, default=b"")
    colour = models.CharField(_("colour"), max_length=7, blank=True)
    privacy_policy = models.TextField(_("privacy policy"), max_length=40_000, blank=True)
    privacy_policy_en = models.TextField(
        _("privacy policy in English"), max_length=40_000, blank=True
    )

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("site settings")
        verbose_name_plural = _("site settings")

    def __str__(self) -> str:
        return self.name or "Denkidai"

    def save(self, **kwargs: Any) -> None:
        self.pk = 1
        super().save(**kwargs)
        Revision.advance(Revision.NO_PRICES)  # Each reload looks at the mode.

    @classmethod
    def current(cls) -> "Site":
        return cls.objects.first() or cls()
