"""A phone call, from its first keystroke."""

import re

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from simulator.models.customers import MAX_NOTES, Customer
from simulator.models.fields import no_control_characters


class Call(models.Model):
    """A call is saved as it is typed, and cannot be edited once it has ended."""

    class StartedBy(models.TextChoices):
        CUSTOMER = "customer", _("The customer called us")
        US = "us", _("We called")
        ON_REQUEST = "on-request", _("We were asked to call, to sign")

    class Outcome(models.TextChoices):
        APPLIED = "applied", _("Will apply")
        CONSIDERING = "considering", _("Thinking it over")
        ENQUIRY = "enquiry", _("Enquiry only")
        NO_ANSWER = "no-answer", _("No answer")
        REFUSED = "refused", _("Refused: do not call again")

    customer = models.ForeignKey(Customer, models.CASCADE, null=True, related_name="calls")
    rep = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)
    started_by = models.CharField(
        _("who started the call"), max_length=10, choices=StartedBy, default=StartedBy.CUSTOMER
    )

    introduced = models.BooleanField(_("gave names and the sales purpose"), default=False)
    consent_to_phone = models.BooleanField(_("consents to explanation by phone"), default=False)
    explained = models.BooleanField(_("explained the 26 items"), default=False)
    consent_to_email = models.BooleanField(_("consents to documents by e-mail"), default=False)
    written_on = models.DateField(null=True)  # The explanation was sent in writing that day.

    notes = models.TextField(
        _("call notes"), max_length=MAX_NOTES, blank=True, validators=[no_control_characters]
    )
    outcome = models.CharField(_("outcome"), max_length=12, choices=Outcome, blank=True)
    call_back_on = models.DateField(_("call back on"), null=True, blank=True)
    called_back = models.BooleanField(default=False)

    contracts = models.JSONField(default=list)  # See simulator.desk.drafts.
    # This is a hash of the supply points that `contracts` began from.
    points_digest = models.CharField(max_length=64, blank=True)
    typed = models.TextField(blank=True)  # It holds the call's fields as a query, even if invalid.
    revision = models.BigIntegerField(default=0)  # It stops a slow request undoing a later one.

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("call")
        verbose_name_plural = _("calls")
        indexes = [
            models.Index(fields=["rep"], condition=Q(ended_at=None), name="open_calls"),
            models.Index(
                fields=["call_back_on"], condition=Q(called_back=False), name="call_backs"
            ),
            models.Index(
                fields=["started_at"],
                condition=Q(explained=True, written_on=None),
                name="unwritten_explanations",
            ),
        ]

    def __str__(self) -> str:
        return f"Call {self.pk}"

    @property
    def is_outbound(self) -> bool:
        return self.started_by != self.StartedBy.CUSTOMER

    @property
    def rep_name(self) -> str:
        """A name in Japanese script has the family name first."""
        if self.rep is None:
            return ""
        if re.search(r"[ぁ-ヿ一-鿿]", self.rep.last_name):
            return f"{self.rep.last_name} {self.rep.first_name}".strip()
        return self.rep.get_full_name() or self.rep.get_username()
