"""A phone call, from its first keystroke."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

from django.conf import settings
from django.db import models, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from simulator.models.customers import MAX_NOTES, Customer
from simulator.models.fields import no_control_characters

# A change to these fields is passed on to the records in simulator.models.facts.
_PASSED_ON = ("customer_id", "consent_to_email", "call_back_on", "called_back")


def name_of(rep: Any) -> str:
    """A name in Japanese script has the family name first."""
    if rep is None:
        return ""
    if re.search(r"[ぁ-ヿ一-鿿]", rep.last_name):
        return f"{rep.last_name} {rep.first_name}".strip()
    return str(rep.get_full_name() or rep.get_username())


class _CallQuerySet(models.QuerySet["Call"]):
    def begun(self) -> Self:
        """Leave out the calls whose screen was only opened."""
        return self.exclude(revision=0, ended_at=None)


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
    lead = models.ForeignKey("Lead", models.SET_NULL, null=True, related_name="calls")
    started_at = models.DateTimeField(default=timezone.now, db_index=True)
    ended_at = models.DateTimeField(null=True)
    started_by = models.CharField(
        _("who started the call"), max_length=10, choices=StartedBy, default=StartedBy.CUSTOMER
    )

    introduced = models.BooleanField(_("gave names and the sales purpose"), default=False)
    consent_to_phone = models.BooleanField(_("consents to explanation by phone"), default=False)
    explained = models.BooleanField(_("explained the 26 items"), default=False)
    consent_to_email = models.BooleanField(_("consents to documents by e-mail"), default=False)
    consent_boxes = models.JSONField(default=dict)  # See simulator.desk.consent.
    # Of the call's quotes, this is the one that says what was explained.
    final_quote = models.ForeignKey("Quote", models.SET_NULL, null=True, related_name="+")
    written_on = models.DateField(null=True)  # That quote was sent that day.

    notes = models.TextField(
        _("call notes"), max_length=MAX_NOTES, blank=True, validators=[no_control_characters]
    )
    outcome = models.CharField(_("outcome"), max_length=12, choices=Outcome, blank=True)
    call_back_on = models.DateField(_("call back on"), null=True, blank=True)
    called_back = models.BooleanField(default=False)

    contracts = models.JSONField(default=list)  # See simulator.desk.drafts.
    began_with = models.JSONField(default=list)  # Inputs that still match these are nothing new.
    # This is a hash of the supply points that `contracts` began from.
    points_digest = models.CharField(max_length=64, blank=True)
    typed = models.TextField(blank=True)  # It holds the call's fields as a query, even if invalid.
    revision = models.BigIntegerField(default=0)  # It stops a slow request undoing a later one.

    objects = _CallQuerySet.as_manager()

    _stored: Mapping[str, object] = {}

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

    @transaction.atomic(savepoint=False)
    def save(self, **kwargs: Any) -> None:
        """Save, and record on the customer a consent or a call-back that was changed here."""
        super().save(**kwargs)
        saved = self._passed_on(kwargs.get("update_fields"))
        changed = {name for name in saved if (saved[name] or None) != self._stored.get(name)}
        self._remember(saved)
        if self.customer is None:
            return
        if "consent_to_email" in changed:
            given = self.consent_to_email
            self.consents.create(customer=self.customer, given=given, recorded_by=self.rep)
        if changed & {"customer_id", "call_back_on"}:
            self.call_backs.filter(closed_at=None).delete()
            if day := self.call_back_on:
                self.call_backs.create(customer=self.customer, due_on=day, promised_by=self.rep)
        if "called_back" in changed and self.called_back:
            self.call_backs.filter(closed_at=None).update(closed_at=timezone.now())

    @classmethod
    def from_db(cls, *args: Any, **kwargs: Any) -> "Call":
        call = super().from_db(*args, **kwargs)
        call._remember(call._passed_on())
        return call

    def refresh_from_db(self, using: Any = None, fields: Any = None, *args: Any, **kw: Any) -> None:
        super().refresh_from_db(using, fields, *args, **kw)
        self._remember(self._passed_on(fields))

    def _passed_on(self, among: Iterable[str] | None = None) -> dict[str, object]:
        names = _PASSED_ON if among is None else among
        loaded = {"customer_id" if name == "customer" else name for name in names} & {*vars(self)}
        return {name: getattr(self, name) for name in _PASSED_ON if name in loaded}

    def _remember(self, values: Mapping[str, object]) -> None:
        self._stored = {**self._stored, **{name: values[name] or None for name in values}}

    def show_consent(self, given: bool) -> None:
        """Set the call's box to what is already known, so that saving records no change."""
        self.consent_to_email = given
        self._remember({"consent_to_email": given})

    @property
    def is_outbound(self) -> bool:
        return self.started_by != self.StartedBy.CUSTOMER

    @property
    def is_unverified_request(self) -> bool:
        """Whether it holds what a visitor typed, which the number's owner has not borne out."""
        unheard = (self.Outcome.NO_ANSWER, self.Outcome.REFUSED)
        has_spoken = self.outcome or self.introduced or self.consent_to_phone or self.explained
        return self.lead_id is not None and (self.outcome in unheard or not has_spoken)

    @property
    def is_from_an_earlier_day(self) -> bool:
        return timezone.localdate(self.started_at) < timezone.localdate()

    @property
    def rep_name(self) -> str:
        return name_of(self.rep)
