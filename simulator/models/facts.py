"""What holds for a customer from one call to the next, each with who recorded it and when."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from simulator.models.calls import Call
from simulator.models.customers import Customer

_USER = settings.AUTH_USER_MODEL


class EmailConsent(models.Model):
    """Consent to documents by e-mail, or its withdrawal. The customer's newest record holds."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="consents")
    given = models.BooleanField()
    recorded_by = models.ForeignKey(_USER, models.SET_NULL, null=True, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    call = models.ForeignKey(Call, models.SET_NULL, null=True, related_name="consents")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Consent {self.pk}"


class CallBack(models.Model):
    """A promise to call the customer on a day."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="call_backs")
    due_on = models.DateField()
    promised_by = models.ForeignKey(_USER, models.SET_NULL, null=True, related_name="+")
    promised_at = models.DateTimeField(default=timezone.now)
    call = models.ForeignKey(Call, models.SET_NULL, null=True, related_name="call_backs")

    closed_by = models.ForeignKey(_USER, models.SET_NULL, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)
    closed_in = models.ForeignKey(Call, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["due_on", "pk"]
        indexes = [
            models.Index(fields=["due_on"], condition=Q(closed_at=None), name="open_call_backs")
        ]

    def __str__(self) -> str:
        return f"Call-back {self.pk}"


class LastInputs(models.Model):
    """The contracts from which the customer's next call starts."""

    customer = models.OneToOneField(Customer, models.CASCADE, related_name="last_inputs")
    contracts = models.JSONField()  # See simulator.desk.drafts.
    # Once the supply points no longer have this hash, a call starts from them instead.
    points_digest = models.CharField(max_length=64)
    saved_by = models.ForeignKey(_USER, models.SET_NULL, null=True, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)
    call = models.ForeignKey(Call, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Last inputs {self.pk}"
