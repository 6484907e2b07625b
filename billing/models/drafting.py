"""Where drafts came from: a pasted table, or a batch that is reviewed and published as one."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.models.fields import ExactField, MonthField
from billing.models.plans import Plan
from billing.models.prices import PriceVersion


class PastedTable(models.Model):
    """The text that filled a draft, kept so that whoever checks the draft sees what was missed."""

    draft = models.OneToOneField(PriceVersion, models.CASCADE, related_name="pasted_table")
    based_on = models.ForeignKey(PriceVersion, models.SET_NULL, null=True, related_name="+")
    text = models.TextField()
    column = models.PositiveSmallIntegerField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.draft)


def _amount(label: object, max_digits: int = 7) -> ExactField:
    return ExactField(label, max_digits=max_digits, signed=True, null=True, blank=True)


class Batch(models.Model):
    """Drafts to publish together. It has a month and amounts if it made them by repricing."""

    created_at = models.DateTimeField(_("prepared at"), default=timezone.now)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        related_name="+",
        verbose_name=_("prepared by"),
    )
    first_month = MonthField(_("first bill month"), blank=True)
    per_10_amperes = _amount(_("per 10 A or per kVA"))
    on_minimum_block = _amount(_("on the minimum charge"))
    per_kw = _amount(_("per kW"))
    per_kwh = _amount(_("per kWh"), max_digits=4)

    class Meta:
        ordering = ["-pk"]
        default_permissions = ()  # Those on price versions apply.
        verbose_name = _("batch of drafts")
        verbose_name_plural = _("batches of drafts")

    def __str__(self) -> str:
        return gettext("Batch %(number)s") % {"number": self.pk}


class BatchEntry(models.Model):
    class Refusal(models.TextChoices):
        """Why a plan was not repriced."""

        NO_PRICES = "no-prices", _("It has no published prices to start from.")
        WITHDRAWN = "withdrawn", _("The plan has been withdrawn.")
        REPRICED = "repriced", _("It already has published prices from that month or later.")
        HAS_DRAFT = "has-draft", _("It already has a draft for that month.")
        OUTDATED = "outdated", _("Its prices just before that month are not known.")
        STILL_HOLDS = "still-holds", _("Its prices are marked as still holding in that month.")
        NO_AMOUNT = "no-amount", _("No amount was given for its kind of basic or minimum charge.")
        STEPPED = "stepped", _("Its basic charge goes by steps, so the amount does not fit it.")
        DAILY = "daily", _("Its basic charge is by the day, and the amount is for a month.")
        UNSIZED = "unsized", _("It has no basic charge that depends on the contract's size.")
        FLAT_BLOCK = "flat-block", _("It charges a flat sum for its first kWh.")
        PASSES_ON = "passes-on", _("It bills market prices or wheeling charges on their own lines.")
        NEGATIVE = "negative", _("A price would fall below zero.")
        UNCHANGED = "unchanged", _("None of its prices would change.")

    batch = models.ForeignKey(Batch, models.CASCADE, related_name="entries")
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="+")
    draft = models.ForeignKey(PriceVersion, models.SET_NULL, null=True, related_name="+")
    based_on = models.ForeignKey(PriceVersion, models.SET_NULL, null=True, related_name="+")
    refusal = models.CharField(max_length=20, choices=Refusal, blank=True)
    left_out = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.plan)

    @property
    def is_waiting(self) -> bool:
        """Whether publishing the batch would publish this draft."""
        return self.draft is not None and self.draft.is_draft and not self.left_out
