"""What is kept of a check of issued bills: counts and findings, and nothing about a customer."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import PriceVersion


class BillCheck(models.Model):
    made_at = models.DateTimeField(_("checked at"), default=timezone.now)
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        related_name="+",
        verbose_name=_("checked by"),
    )
    digest = models.CharField(max_length=64, unique=True)  # A double click finds the first's check.
    bills = models.PositiveIntegerField()
    matching = models.PositiveIntegerField()
    report = models.JSONField()  # `issued_bills.reports` writes this.

    class Meta:
        ordering = ["-pk"]
        default_permissions = ("view", "add")
        verbose_name = _("check of issued bills")
        verbose_name_plural = _("checks of issued bills")

    def __str__(self) -> str:
        return f"{timezone.localtime(self.made_at):%Y-%m-%d %H:%M}"


class BillEvidence(models.Model):
    """The bills for which a version was marked as checked. Its public page says what they were."""

    version = models.OneToOneField(PriceVersion, models.CASCADE, related_name="+")
    checked_on = models.DateField()  # A mark of another day rests on something else.
    words = models.JSONField()  # It has a sentence in each language.

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Evidence {self.pk}"
