import secrets
from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone


def new_key() -> str:
    return secrets.token_urlsafe(24)


def in_a_day() -> datetime:
    return timezone.now() + timedelta(days=1)


class Upload(models.Model):
    """The readings of a meter file. The file itself, and all else that it says, is dropped."""

    key = models.CharField(max_length=32, unique=True, default=new_key, editable=False)
    readings = models.BinaryField()  # `Readings.to_bytes()` writes this.
    # An upload with no expiry is kept.
    expires_at = models.DateTimeField(null=True, default=in_a_day, db_index=True)
    customer = models.ForeignKey("Customer", models.CASCADE, null=True, related_name="uploads")
    # After this, its key works only for staff, however long the readings are kept.
    open_until = models.DateTimeField(default=in_a_day)
    # A keyed hash of a visitor's address. While it is set, `size` counts against visitors' space.
    sender = models.CharField(max_length=64, blank=True)
    size = models.PositiveIntegerField(default=0)

    class Meta:
        indexes = [models.Index(fields=["sender", "size"], name="upload_space")]

    def __str__(self) -> str:
        return f"Upload {self.pk}"
