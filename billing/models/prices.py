"""A plan's prices from a given bill month, and the rows that make them up."""

import re
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.engine.adjustments import FormulaKind
from billing.engine.charges.bands import Days, slots_of
from billing.engine.charges.discounts import DiscountKind
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Grade, check_first_day
from billing.engine.text import Text
from billing.models.base import Revision
from billing.models.fields import ExactField, MonthField, WholeField
from billing.models.frozen import DRAFT, MARKS, PricesModel, PricesQuerySet, PublishedPricesError
from billing.models.plans import Option, Plan, formula_field
from billing.parsing import typed
from billing.parsing.lists import hours_of, months_of
from billing.wording import say, say_lazily

SOURCE_GRADES = (Grade.OFFICIAL, Grade.TWO_SOURCES, Grade.ONE_SOURCE, Grade.INFERRED)
_MONTHS = r"(0?[1-9]|1[0-2])(,(0?[1-9]|1[0-2])){0,11}"


def _not_negative(name: str, *prices: str) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=Q(*((f"{each}__gte", 0) for each in prices)))


def _both_or_neither(first: str, second: str) -> Q:
    empty = (f"{first}__isnull", f"{second}__isnull")
    return Q(**dict.fromkeys(empty, True)) | Q(**dict.fromkeys(empty, False))


class PriceVersion(PricesModel):
    state_path = "state"

    class State(models.TextChoices):
        DRAFT = DRAFT, _("Draft")
        PUBLISHED = "published", _("Published")
        REPLACED = "replaced", _("Replaced by a correction")
        WITHDRAWN = "withdrawn", _("Withdrawn")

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
    first_day = models.DateField(
        _("first day of use"),
        null=True,
        blank=True,
        help_text=_("Only if the retailer splits a bill by days when its prices change."),
    )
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
    checked_on = models.DateField(_("checked on"), null=True, blank=True)
    unconfirmed = models.CharField(_("fields seen in no source"), max_length=200, blank=True)
    source = models.CharField(_("source"), max_length=300, blank=True)

    has_own_formulas = models.BooleanField(
        _("do not use the plan's formulas"),
        default=False,
        help_text=_("With no formula chosen below, these prices have no fuel adjustment."),
    )
    fuel_formula = formula_field(FormulaKind.FUEL, _("fuel formula"))
    island_formula = formula_field(FormulaKind.ISLAND, _("remote-island formula"))
    capped = models.BooleanField(
        _("fuel adjustment is capped"),
        null=True,
        blank=True,
        choices=[(None, _("As the plan says")), (True, _("Capped")), (False, _("No cap"))],
    )

    basic = ExactField(_("basic charge, whatever the size"), null=True, blank=True)
    basic_is_daily = models.BooleanField(_("prices by amperes are per day"), default=False)
    half_basic_when_unused = models.BooleanField(
        _("half the basic charge in a month of no use"), default=False
    )
    block_kwh = WholeField(
        _("kWh in the minimum charge"), units=typed.KWH, low=1, null=True, blank=True
    )
    block_yen = ExactField(_("minimum charge"), null=True, blank=True)
    block_is_flat = models.BooleanField(
        _("it is a flat sum, not a minimum charge"),
        default=False,
        help_text=_("Adjustments and levy are then on the kWh used, not on all of these kWh."),
    )
    minimum_monthly = ExactField(_("minimum monthly charge"), null=True, blank=True)
    summer_price = ExactField(_("yen per kWh in summer"), null=True, blank=True)
    other_price = ExactField(_("yen per kWh in other seasons"), null=True, blank=True)
    extra_holidays = models.CharField(
        _("the plan's own holidays"),
        max_length=300,
        blank=True,
        help_text=_("Besides weekends and national holidays, like 01-02, 01-03, 12-31."),
    )
    saturday_is_weekday = models.BooleanField(_("Saturday is a weekday"), default=False)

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
            models.UniqueConstraint(
                fields=["corrects"], condition=~Q(state=DRAFT), name="one_correction_a_version"
            ),
            models.CheckConstraint(
                name="version_state_and_grade_known",
                condition=Q(
                    state__in=[DRAFT, "published", "replaced", "withdrawn"],
                    grade__in=[grade.value for grade in SOURCE_GRADES],
                ),
            ),
            models.CheckConstraint(
                name="minimum_charge_whole",
                condition=_both_or_neither("block_kwh", "block_yen"),
                violation_error_message=_("A minimum charge needs both its kWh and its yen."),
            ),
            models.CheckConstraint(
                name="both_seasons_priced",
                condition=_both_or_neither("summer_price", "other_price"),
                violation_error_message=_("Give a price for both summer and the other seasons."),
            ),
            _not_negative(
                "version_prices_not_negative",
                "basic",
                "block_yen",
                "minimum_monthly",
                "summer_price",
                "other_price",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plan} {self.first_month}"

    @property
    def is_draft(self) -> bool:
        return self.state == DRAFT

    @property
    def public_grade(self) -> Grade:
        return Grade(self.grade).once_checked(self.checked_on)

    def has_started(self, today: date) -> bool:
        """Whether any bill may have been made at these prices, or any use priced by them."""
        by_day = self.first_day is not None and self.first_day <= today
        return by_day or self.first_month <= str(Month.of(today))

    def clean(self) -> None:
        if self.first_day and self.first_month:
            try:
                check_first_day(self.first_day, typed.read_month(self.first_month))
            except InputError as error:
                raise ValidationError({"first_day": say(error.text)}) from error

    def check_write(self) -> None:
        stored = self.as_stored().exclude(state=DRAFT).values().first() if self.pk else None
        if stored is None:
            return
        changed = {name for name, value in stored.items() if getattr(self, name) != value}
        may_change = {"state", *MARKS} if stored["state"] == self.State.PUBLISHED else set()
        if self.is_draft or changed - may_change:
            raise PublishedPricesError

    @property
    def catalogue_part(self) -> str:
        return str(self.plan_id)


class PriceRow(PricesModel):
    version_id: int

    class Meta:
        abstract = True

    def check_write(self) -> None:
        PricesQuerySet(PriceVersion).filter(pk=self.version_id).refuse_published()
        if self.pk:
            self.as_stored().refuse_published()

    @property
    def catalogue_part(self) -> str:
        return Revision.NO_PRICES  # Only a draft's rows can change.


class AmperePrice(PriceRow):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="ampere_prices")
    amperes = WholeField(_("amperes"), units=typed.AMPERES, low=1, high=500)
    yen = ExactField(_("basic charge"))

    class Meta:
        ordering = ["amperes"]
        verbose_name = _("basic charge by amperes")
        verbose_name_plural = _("basic charges by amperes")
        constraints = [
            models.UniqueConstraint(fields=["version", "amperes"], name="one_price_an_amperage"),
            _not_negative("ampere_price_not_negative", "yen"),
        ]

    def __str__(self) -> str:
        return f"{self.amperes} A"


class BasicStep(PriceRow):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="basic_steps")
    up_to = WholeField(
        _("up to (kVA or kW)"), units=typed.KVA + typed.KW, low=1, null=True, blank=True
    )
    yen = ExactField(_("whole charge up to there"), null=True, blank=True)
    per_unit = ExactField(_("or: yen per kVA or kW above the last step"), null=True, blank=True)

    class Meta:
        ordering = [F("up_to").asc(nulls_last=True)]
        verbose_name = _("basic charge by kVA or kW")
        verbose_name_plural = _("basic charges by kVA or kW")
        constraints = [
            models.UniqueConstraint(fields=["version", "up_to"], name="one_step_a_size"),
            models.UniqueConstraint(
                fields=["version"], condition=Q(up_to=None), name="one_open_step"
            ),
            models.CheckConstraint(
                name="step_fixed_or_per_unit",
                condition=Q(up_to__isnull=False, yen__isnull=False, per_unit__isnull=True)
                | Q(up_to__isnull=True, yen__isnull=True, per_unit__isnull=False),
                violation_error_message=_(
                    "Give a size and its charge, or only a price per kVA or kW."
                ),
            ),
            _not_negative("step_prices_not_negative", "yen", "per_unit"),
        ]

    def __str__(self) -> str:
        return f"≤ {self.up_to}" if self.up_to else ""


class Tier(PriceRow):
    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="tiers")
    band = models.CharField(
        _("time band"), max_length=40, blank=True, help_text=_("Only for a band that has tiers.")
    )
    up_to = WholeField(
        _("up to (kWh a month)"),
        units=typed.KWH,
        low=1,
        null=True,
        blank=True,
        help_text=_("Leave it empty on the last tier."),
    )
    price = ExactField(_("yen per kWh"))

    class Meta:
        ordering = ["band", F("up_to").asc(nulls_last=True)]
        verbose_name = _("tier")
        verbose_name_plural = _("tiers")
        constraints = [
            models.UniqueConstraint(fields=["version", "band", "up_to"], name="one_tier_a_limit"),
            models.UniqueConstraint(
                fields=["version", "band"], condition=Q(up_to=None), name="one_open_tier"
            ),
            _not_negative("tier_price_not_negative", "price"),
        ]

    def __str__(self) -> str:
        limit = f"≤ {self.up_to} kWh" if self.up_to else _("(no upper limit)")
        return f"{self.band} {limit}".strip()


class Band(PriceRow):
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
        _("months"),
        max_length=50,
        blank=True,
        help_text=_("Like 7-9, or 1, 2, 12. Empty means all year."),
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("time band")
        verbose_name_plural = _("time bands")
        constraints = [_not_negative("band_price_not_negative", "price")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        problems = {}
        try:
            for hours in hours_of(self.hours):
                slots_of(hours)
        except InputError as error:
            problems["hours"] = say(error.text)
        if self.months and not re.fullmatch(_MONTHS, ",".join(months_of(self.months))):
            problem = Text(
                "Write months like 7-9 or 1, 2, 12, not “%(value)s”. For all year, leave it empty.",
                value=typed.shortened(self.months),
            )
            problems["months"] = say(problem)
        if problems:
            raise ValidationError(problems)


class Discount(PriceRow):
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
    at_most = ExactField(_("at most (yen a bill)"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("discount")
        verbose_name_plural = _("discounts")
        constraints = [
            _not_negative("discount_not_negative", "rate", "at_most"),
            models.CheckConstraint(
                name="discount_within_the_whole",
                condition=~Q(kind=DiscountKind.PERCENT.value) | Q(rate__lte=100),
                violation_error_message=_("A discount cannot be more than 100 percent."),
            ),
        ]

    def __str__(self) -> str:
        return str(self.option)


class FurtherCharge(PriceRow):
    """One table holds every kind in `charge_kinds`, so a new kind needs no migration."""

    version = models.ForeignKey(PriceVersion, models.CASCADE, related_name="charges")
    kind = models.CharField(_("kind"), max_length=30)
    values = models.JSONField(_("prices"), default=dict)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("further charge")
        verbose_name_plural = _("further charges")

    def __str__(self) -> str:
        return str(self.values.get("name", ""))
