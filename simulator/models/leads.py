"""What a visitor asked for on the site: a call, or a contract."""

import secrets
from typing import Any

from django.conf import settings
from django.core.validators import validate_email
from django.db import models
from django.db.models import Q
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from simulator.contacts import details, keys
from simulator.models.calls import Call
from simulator.models.fields import TidyField, no_control_characters
from simulator.models.quotes import Quote
from simulator.models.uploads import new_key


def _random_number() -> str:
    """Pick at random, so that a number shows nobody how many requests there are."""
    return f"R-{secrets.randbelow(10**5):05}-{secrets.randbelow(10**5):05}"


class Lead(models.Model):
    """Anyone can type any name and number, so this is never a customer's record. Only a rep's
    call, or the quote that was accepted, ties it to one."""

    class Kind(models.TextChoices):
        CALL = "call", _("Request for a call")
        APPLICATION = "application", _("Application")

    class Status(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("request", "Waiting")
        CALLED = "called", pgettext_lazy("request", "Called")
        CONFIRMED = "confirmed", pgettext_lazy("request", "Confirmed")
        DECLINED = "declined", pgettext_lazy("request", "Declined by us")
        WITHDRAWN = "withdrawn", pgettext_lazy("request", "Withdrawn by them")
        INVALID = "invalid", pgettext_lazy("request", "Unreachable, false or repeated")

    class Hours(models.TextChoices):
        ANY = "any", _("Any time")
        MORNING = "morning", _("Morning")
        AFTERNOON = "afternoon", _("Afternoon")
        LATE = "late", _("Late in the day")

    class Mail(models.TextChoices):
        QUEUED = "queued", _("The confirmation has not been mailed yet.")
        SENT = "sent", _("A confirmation was mailed.")
        FAILED = "failed", _("The confirmation could not be mailed.")

    STANDING = (Status.WAITING, Status.CONFIRMED)  # Every other status closes a request.

    number = models.CharField(max_length=20, unique=True, default=_random_number)
    key = models.CharField(max_length=32, unique=True, default=new_key)  # It opens the receipt.
    kind = models.CharField(max_length=12, choices=Kind)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    language = models.CharField(max_length=8)

    name = TidyField(_("your name"), max_length=100, read=details.read_line)
    kana = TidyField(_("name in kana"), max_length=100, blank=True, read=details.read_kana)
    is_business = models.BooleanField(_("this is for a business"), default=False)
    phone = TidyField(_("phone number"), max_length=24, read=details.read_phone)
    phone_key = models.CharField(max_length=11, db_index=True, editable=False)
    email = TidyField(
        _("e-mail address"),
        max_length=254,
        blank=True,
        read=details.read_email,
        validators=[validate_email],
    )
    postal_code = TidyField(
        _("postal code"), max_length=8, blank=True, read=details.read_postal_code
    )
    address = TidyField(
        _("address to be supplied"), max_length=200, blank=True, read=details.read_line
    )
    supply_point = TidyField(
        _("supply point number"), max_length=22, blank=True, read=details.read_supply_point_number
    )
    present_number = TidyField(
        _("customer number at your present retailer"),
        max_length=40,
        blank=True,
        read=details.read_customer_number,
    )
    hours = models.CharField(
        _("best time to call"), max_length=10, choices=Hours, default=Hours.ANY
    )
    message = models.TextField(
        _("anything to tell us"), max_length=1000, blank=True, validators=[no_control_characters]
    )
    consent = models.TextField()  # These are the words that were ticked, at `created_at`.

    contracts = models.JSONField(default=list)  # See simulator.desk.drafts.
    quote = models.ForeignKey(Quote, models.PROTECT, null=True, related_name="leads")
    mail = models.CharField(max_length=8, choices=Mail, blank=True)

    rep = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING, db_index=True)
    status_at = models.DateTimeField(null=True)
    status_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )

    # Both are keyed hashes: of all that was sent, while it waits, and of the sender's network.
    fingerprint = models.CharField(max_length=64, blank=True)
    sender = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("request from the site")
        verbose_name_plural = _("requests from the site")
        permissions = [("manage_lead", "Can see the sales figures, and act for any rep")]
        constraints = [
            models.UniqueConstraint(
                fields=["fingerprint"], condition=~Q(fingerprint=""), name="one_for_a_double_send"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def save(self, **kwargs: Any) -> None:
        self.phone_key = keys.phone_digits(self.phone)
        super().save(**kwargs)

    @property
    def is_application(self) -> bool:
        return self.kind == self.Kind.APPLICATION


@receiver(post_save, sender=Call)
def _close_request_for_a_call(instance: Call, **kwargs: object) -> None:
    """A request for a call is met once somebody has answered. An application needs a decision."""
    if instance.lead_id and instance.ended_at and instance.outcome != Call.Outcome.NO_ANSWER:
        waiting = Lead.objects.filter(kind=Lead.Kind.CALL, status=Lead.Status.WAITING)
        waiting.filter(pk=instance.lead_id, rep=instance.rep).update(
            status=Lead.Status.CALLED,
            status_at=instance.ended_at,
            status_by=instance.rep,
            fingerprint="",
        )
