"""A plan's prices from a given bill month, and the rows that make them up."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing import typed
from billing.engine.bands import Days
from billing.engine.discounts import DiscountKind
from billing.engine.plans import Grade
from billing.models.base import CatalogueModel
from billing.models.fields import ExactField, MonthField, WholeField
from billing.models.plans import Option, Plan
from billing.wording import say_lazily

SOURCE_GRADES = (Grade.OFFICIAL, Grade.TWO_SOURCES, Grade.ONE_SOURCE, Grade.INFERRED)


class PriceVersion(CatalogueModel):
    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PUBLISHED = "published", _("Published")
        REPLACED = "replaced", _("Replaced by a correction")

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="versions", verbose_name=_("plan"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    corrects = models.ForeignKey(
        "self",
        models.PROTECT,
        related_name="corrections",
        null=True,
        blank=True,
        editable=False,
        verbose_name=_("corrects"),
    )
    first_month = MonthField(_("first bill month"))
    last_month = MonthField(
        _("last bill month"),
        blank=True,
        help_text=_("Only if the plan was repriced after it and the new prices are not known."),
    )
    grade = models.CharField(
        _("grade"),
        max_length=12,
        choices=[(grade.value, say_lazily(grade.label)) for grade in SOURCE_GRADES],
    )
    checked_on = models.DateField(
        _("checked against the retailer's page on"), null=True, blank=True
    )
    unconfirmed = models.CharField(_("fields seen in no source"), max_length=200, blank=True)

    basic = ExactField(_("basic charge, whatever the size"), null=True, blank=True)
    basic_is_daily = models.BooleanField(_("prices by amperes are per day"), default=False)
    half_basic_when_unused = models.BooleanField(
        _("half the basic charge in a month of no use"), default=False
    )
    block_kwh = WholeField(_("kWh in the minimum charge"), units=typed.KWH, null=True, blank=True)
    block_yen = ExactField(_("minimum charge"), null=True, blank=True)
    minimum_monthly = ExactField(_("minimum monthly charge"), null=True, blank=True)
    summer_price = ExactField(_("yen per kWh in summer"), null=True, blank=True)
    other_price = ExactField(_("yen per kWh in other seasons"), null=True, blank=True)
    extra_holidays = models.CharField(
        _("the plan's own holidays"),
        max_length=300,
        blank=True,
        help_text=_("Besides weekends and national holidays, like 01-02, 01-03, 12-31."),
    )

    class Meta:
        ordering = ["plan", "first_month", "pk"]
        verbose_name = _("price version")
        verbose_name_plural = _("price versions")
        permissions = [("publish_priceversion", "Can publish price version")]
        constraints = [
            models.UniqueConstraint(
                fields=["plan", "first_month"],
                condition=Q(state="published"),
                name="one_published_version_a_month",
                violation_error_message=_("Other published prices start in the same month."),
            ),
            models.CheckConstraint(
                name="version_months_in_order",
                condition=Q(last_month="") | Q(last_month__gte=F("first_month")),
                violation_error_message=_("The last month cannot be before the first."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plan} {self.first_month}"


class AmperePrice(CatalogueModel):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="ampere_prices")
    amperes = WholeField(_("amperes"), units=typed.AMPERES, high=500)
    yen = ExactField(_("basic charge"))

    class Meta:
        ordering = ["amperes"]
        verbose_name = _("basic charge by amperes")
        verbose_name_plural = _("basic charges by amperes")
        constraints = [
            models.UniqueConstraint(fields=["version", "amperes"], name="one_price_an_amperage")
        ]

    def __str__(self) -> str:
        return f"{self.amperes} A"


class BasicStep(CatalogueModel):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="basic_steps")
    up_to = WholeField(_("up to (kVA or kW)"), units=typed.KVA + typed.KW, null=True, blank=True)
    yen = ExactField(_("whole charge up to there"), null=True, blank=True)
    per_unit = ExactField(_("or: yen per kVA or kW above the last step"), null=True, blank=True)

    class Meta:
        ordering = [F("up_to").asc(nulls_last=True)]
        verbose_name = _("basic charge by kVA or kW")
        verbose_name_plural = _("basic charges by kVA or kW")

    def __str__(self) -> str:
        return f"≤ {self.up_to}" if self.up_to else ""


class Tier(CatalogueModel):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="tiers")
    band = models.CharField(
        _("time band"), max_length=40, blank=True, help_text=_("Only for a band that has tiers.")
    )
    up_to = WholeField(
        _("up to (kWh a month)"),
        units=typed.KWH,
        null=True,
        blank=True,
        help_text=_("Leave it empty on the last tier."),
    )
    price = ExactField(_("yen per kWh"))

    class Meta:
        ordering = ["band", F("up_to").asc(nulls_last=True)]
        verbose_name = _("tier")
        verbose_name_plural = _("tiers")

    def __str__(self) -> str:
        return f"{self.band} ≤ {self.up_to} kWh" if self.up_to else self.band


class Band(CatalogueModel):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="bands")
    name = models.CharField(_("name"), max_length=40)
    price = ExactField(_("yen per kWh"), null=True, blank=True)
    hours = models.CharField(
        _("hours"), max_length=100, help_text=_("Like 07-10, 17-23. 22-08 runs over midnight.")
    )
    days = models.CharField(
        _("kind of day"),
        max_length=10,
        default=Days.ALL.value,
        choices=[
            (Days.ALL.value, _("every day")),
            (Days.WEEKDAY.value, _("weekdays")),
            (Days.HOLIDAY.value, _("holidays")),
        ],
    )
    months = models.CharField(
        _("months"), max_length=50, blank=True, help_text=_("Like 7, 8, 9. Empty means all year.")
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("time band")
        verbose_name_plural = _("time bands")

    def __str__(self) -> str:
        return self.name


class Discount(CatalogueModel):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="discounts")
    option = models.ForeignKey(Option, models.PROTECT, verbose_name=_("option"))
    kind = models.CharField(
        _("kind"),
        max_length=12,
        choices=[
            (DiscountKind.YEN.value, _("yen a month")),
            (DiscountKind.YEN_PER_KWH.value, _("yen per kWh")),
            (DiscountKind.PERCENT.value, _("percent")),
        ],
    )
    rate = ExactField(_("amount or rate"))

    class Meta:
        ordering = ["pk"]
        verbose_name = _("discount")
        verbose_name_plural = _("discounts")

    def __str__(self) -> str:
        return str(self.option)
