"""What came of a form, kept for a while in case the form arrives again."""

from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """The last thing that one page's form did. It is a row, so that every worker sees it."""

    page = models.CharField(max_length=64, unique=True)
    digest = models.CharField(max_length=64)
    outcome = models.BinaryField()
    sent_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.page
