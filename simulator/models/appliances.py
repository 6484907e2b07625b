from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.base import NamedModel, Revision
from billing.models.fields import ExactField
from simulator.usage.estimate.appliances import Season, TimeOfDay


class Appliance(NamedModel):
    """One of the appliances that customers pick from, with its usual hours."""

    class Category(models.TextChoices):
        CLIMATE = "climate", _("Heating and cooling")
        KITCHEN = "kitchen", _("Kitchen")
        HOUSEHOLD = "household", _("Hot water and housework")
        ELECTRONICS = "electronics", _("Lights and electronics")
        VEHICLE = "vehicle", _("Electric vehicle")

    slug = models.SlugField(_("identifier"), unique=True)
    category = models.CharField(_("kind"), max_length=12, choices=Category)
    watts = ExactField(_("mean power while on (W)"), max_digits=6, decimal_places=1)
    peak_amperes = ExactField(_("peak load at 100 V (A)"), max_digits=4, decimal_places=1)
    hours_a_day = ExactField(_("hours a day"), max_digits=4)
    season = models.CharField(_("season"), max_length=15, choices=Season)
    time_of_day = models.CharField(_("time of day"), max_length=15, choices=TimeOfDay)
    source = models.CharField(_("source"), max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("appliance")
        verbose_name_plural = _("appliances")
        constraints = [
            models.CheckConstraint(
                name="appliance_hours_fit_a_day",
                condition=models.Q(hours_a_day__lte=24),
                violation_error_message=_("A day has only 24 hours."),
            )
        ]

    @property
    def catalogue_part(self) -> str:
        return Revision.NO_PRICES
