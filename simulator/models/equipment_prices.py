"""What a home is paid for the solar power that it sells, and what the equipment costs."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models.base import CatalogueModel, NamedModel, Revision
from billing.models.fields import ExactField, WholeField
from billing.models.plans import AREA_CHOICES
from billing.wording import say, say_lazily

FIGURE_GRADES = {
    "published": Text("published at the source"),
    "second-hand": Text("published, second-hand"),
    "derived": Text("worked out from published figures"),
    "assumed": Text("our own assumption"),
}
_YEARS = ("年目", "年")
_WITHOUT_OUTPUT_CONTROL = frozenset({Area.TOKYO, Area.CHUBU, Area.KANSAI})


class CostKind(models.TextChoices):
    SOLAR = "solar", _("Solar panels, installed (yen per kW)")
    SOLAR_UPKEEP = "solar-upkeep", _("Upkeep of solar panels (yen per kW a year)")
    BATTERY = "battery", _("Battery, installed (yen per kWh)")


class FitRegion(models.TextChoices):
    """In FY2015 to FY2019, the areas that required an output-control device paid 2 yen more."""

    ALL = "all", _("Every area")
    NO_OUTPUT_CONTROL = "no-output-control", _("Tokyo, Chubu and Kansai")
    OUTPUT_CONTROL = "output-control", _("All but Tokyo, Chubu and Kansai")

    @property
    def areas(self) -> frozenset[Area]:
        if self is FitRegion.NO_OUTPUT_CONTROL:
            return _WITHOUT_OUTPUT_CONTROL
        return frozenset(Area) - (frozenset() if self is FitRegion.ALL else _WITHOUT_OUTPUT_CONTROL)


def _above_zero() -> models.CheckConstraint:
    return models.CheckConstraint(
        name="%(class)s_yen_above_zero",
        condition=models.Q(yen__gt=0),
        violation_error_message=_("A price must be above 0. If it is not known, leave it out."),
    )


class _Graded(CatalogueModel):
    grade = models.CharField(
        _("grade"),
        max_length=12,
        choices=[(grade, say_lazily(words)) for grade, words in FIGURE_GRADES.items()],
        help_text=_("Second-hand means that you saw it quoted by someone else."),
    )
    as_of = models.CharField(
        _("date of the source"),
        max_length=7,
        blank=True,
        validators=[RegexValidator(r"^[0-9]{4}(-(0[1-9]|1[0-2]))?\Z")],
        help_text=_("A month or a year, like 2026-08 or 2026. Leave it empty if there is none."),
    )
    source = models.CharField(_("source"), max_length=300)

    class Meta:
        abstract = True

    @property
    def catalogue_part(self) -> str:
        return Revision.NO_PRICES


class FitPeriod(_Graded):
    """Systems that were certified on these days sell at the prices of its steps."""

    region = models.CharField(_("area"), max_length=20, choices=FitRegion, default=FitRegion.ALL)
    first_day = models.DateField(_("certified from"))
    last_day = models.DateField(_("certified until"))

    class Meta:
        ordering = ["-first_day", "region"]
        verbose_name = _("FIT price")
        verbose_name_plural = _("FIT prices")

    def __str__(self) -> str:
        return gettext("%(first)s to %(last)s (%(areas)s)") % {
            "first": say(self.first_day),
            "last": say(self.last_day),
            "areas": self.get_region_display(),
        }

    def clean(self) -> None:
        if not (self.first_day and self.last_day and self.region in FitRegion.values):
            return
        if self.last_day < self.first_day:
            raise ValidationError({"last_day": gettext("The period ends before it begins.")})
        meeting = FitPeriod.objects.filter(
            first_day__lte=self.last_day, last_day__gte=self.first_day
        )
        for other in meeting.exclude(pk=self.pk):
            if FitRegion(other.region).areas & FitRegion(self.region).areas:
                problem = Text(
                    "These days overlap the FIT price for %(other)s. Change the days of either.",
                    other=str(other),
                )
                raise ValidationError(say(problem))


class FitPeriodStep(CatalogueModel):
    period = models.ForeignKey(FitPeriod, models.CASCADE, related_name="steps")
    first_year = WholeField(_("from year"), units=_YEARS, low=1, high=20)
    last_year = WholeField(_("to year"), units=_YEARS, low=1, high=20)
    yen = ExactField(_("yen per kWh"), max_digits=4)

    class Meta:
        ordering = ["first_year"]
        default_permissions = ()
        verbose_name = _("price by year of selling")
        verbose_name_plural = _("prices by year of selling")
        constraints = [_above_zero()]

    def __str__(self) -> str:
        return say(Text("years %(first)s–%(last)s", first=self.first_year, last=self.last_year))

    @property
    def catalogue_part(self) -> str:
        return Revision.NO_PRICES


def check_fit_years(spans: Iterable[tuple[int, int]]) -> None:
    """Each year from the first must have one price, or it would be paid twice or not at all."""
    due = 1
    # With no steps at all, it is the first year that lacks a price.
    for first, last in sorted(spans) or [(2, 2)]:
        if last < first:
            problem = Text("The step from year %(year)s ends before it begins.", year=first)
        elif first < due:
            problem = Text("Year %(year)s has two prices. Steps may not overlap.", year=first)
        elif first > due:
            problem = Text("Year %(year)s has no price. Add a step for it.", year=due)
        else:
            due = last + 1
            continue
        raise InputError("steps", problem)


class ExportOffer(NamedModel, _Graded):
    """What one buyer pays in one area once FIT has ended."""

    area = models.CharField(_("area"), max_length=10, choices=AREA_CHOICES)
    yen = ExactField(_("yen per kWh"), max_digits=4)
    incumbent = models.BooleanField(
        _("the area's usual buyer"),
        default=False,
        help_text=_("This price is used once FIT ends, unless the customer gives another."),
    )
    condition = models.CharField(
        pgettext_lazy("export offer", "condition"), max_length=200, blank=True
    )
    condition_en = models.CharField(_("condition in English"), max_length=200, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("price after FIT")
        verbose_name_plural = _("prices after FIT")
        constraints = [
            _above_zero(),
            models.UniqueConstraint(
                name="one_usual_buyer_an_area",
                fields=["area"],
                condition=models.Q(incumbent=True),
                violation_error_message=_("This area already has a usual buyer. Untick it first."),
            ),
            models.UniqueConstraint(
                name="export_offer_is_stored_once",
                fields=["area", "name", "condition"],
                violation_error_message=_(
                    "This buyer already has a price for this area and condition. Change that one."
                ),
            ),
        ]


class EquipmentCost(_Graded):
    kind = models.CharField(
        _("kind"),
        max_length=15,
        choices=CostKind,
        unique=True,
        error_messages={"unique": _("This cost is already stored. Change that one.")},
    )
    yen = WholeField(
        _("cost in yen"),
    )
    remark = models.TextField(_("remark for customers"), max_length=300, blank=True)
    remark_en = models.TextField(_("remark in English"), max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("cost of solar or a battery")
        verbose_name_plural = _("costs of solar and batteries")
        constraints = [_above_zero()]

    def __str__(self) -> str:
        return self.get_kind_display()
