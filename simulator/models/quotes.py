"""A quote, kept exactly as it was issued."""

import re
import secrets

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import PriceVersion
from billing.parsing.typed import normalise
from simulator.models.calls import Call
from simulator.models.customers import Customer

_TYPED_NUMBER = re.compile(r"q[- ]?(?:([0-9]{5})[- ]?([0-9]{5})|([0-9]{1,12}))", re.IGNORECASE)


def new_quote_number() -> str:
    """Pick at random. After a restore, a counter would repeat numbers that customers hold."""
    while True:
        number = f"Q-{secrets.randbelow(10**5):05}-{secrets.randbelow(10**5):05}"
        if not Quote.objects.filter(number=number).exists():
            return number


def read_quote_number(typed: str) -> str:
    """Return the number as it is stored, or "". Earlier quotes were counted, like Q-000012."""
    if not (found := _TYPED_NUMBER.fullmatch(normalise(typed))):
        return ""
    return f"Q-{int(found[3]):06}" if found[3] else f"Q-{found[1]}-{found[2]}"


class Quote(models.Model):
    """A quote is shown from `frozen` alone, which names no customer and so survives erasure."""

    number = models.CharField(max_length=20, db_index=True)
    call = models.ForeignKey(Call, models.SET_NULL, null=True, related_name="quotes")
    customer = models.ForeignKey(Customer, models.SET_NULL, null=True, related_name="quotes")
    addressee = models.CharField(max_length=100, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_on = models.DateField()  # The quote is still valid on this day.

    frozen = models.JSONField(editable=False)  # See simulator.desk.quote_format.
    digest = models.CharField(max_length=64)
    # Lists show these totals, so that they never have to load `frozen`.
    annual_yen = models.BigIntegerField()
    saving_yen = models.BigIntegerField(null=True)
    versions = models.ManyToManyField(PriceVersion, related_name="quotes")

    share_key = models.CharField(max_length=32, blank=True)
    emailed_at = models.DateTimeField(null=True)
    emailed_to = models.CharField(max_length=8, blank=True)  # It is a short hash of the address.
    sent_on = models.DateField(null=True)  # It was first e-mailed or posted that day.

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("quote")
        verbose_name_plural = _("quotes")
        constraints = [
            models.UniqueConstraint(fields=["call", "digest"], name="one_quote_for_a_double_click"),
            models.UniqueConstraint(
                fields=["share_key"], condition=~Q(share_key=""), name="share_key_unique"
            ),
        ]
        indexes = [models.Index(fields=["share_key"], name="quote_share_key")]

    def __str__(self) -> str:
        return self.number

    @property
    def has_expired(self) -> bool:
        return self.expires_on < timezone.localdate()

    @property
    def rests_on_corrected_prices(self) -> bool:
        return self.versions.exclude(state=PriceVersion.State.PUBLISHED).exists()
