"""Who would save on another plan. This is stored, because pricing everybody takes minutes."""

from django.db import models
from django.db.models.signals import post_save
from django.dispatch import receiver

from billing.models import Plan
from simulator.models.customers import Customer
from simulator.models.supply_points import SupplyPoint


class Saving(models.Model):
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    point = models.OneToOneField(SupplyPoint, models.CASCADE, related_name="+")
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="+")
    annual_yen = models.BigIntegerField(db_index=True)
    has_caveats = models.BooleanField()

    def __str__(self) -> str:
        return f"Saving {self.pk}"


class SavingsCheck(models.Model):
    """One row that tracks a pass over all supply points, and when the last pass ended."""

    last_point = models.BigIntegerField(default=0)  # This is 0 between passes.
    basis = models.CharField(max_length=50, blank=True)  # It identifies the prices and month used.
    finished_basis = models.CharField(max_length=50, blank=True)
    finished_at = models.DateTimeField(null=True)
    # Each lists the reasons why points could not be priced, with their counts.
    unpriced_so_far = models.JSONField(default=list)
    unpriced = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.basis


@receiver(post_save, sender=SupplyPoint)
def _forget_saving(instance: SupplyPoint, created: bool, **kwargs: object) -> None:
    if not created:
        Saving.objects.filter(point=instance).delete()
