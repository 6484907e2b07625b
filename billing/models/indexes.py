"""What changes month by month for every plan: fuel prices, levy, subsidy, and the formulas."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.engine.adjustments import FormulaKind, FuelPrices
from billing.models.base import CatalogueModel, NamedModel, Revision
from billing.models.fields import ExactField, MonthField, WholeField
from billing.parsing import typed

# A lower figure must be in dollars or thousands of yen, or have been cut at its comma.
LOWEST_FUEL_PRICE = 1000


class Status(models.TextChoices):
    PUBLISHED = "published", _("Published figure")
    ONE_SOURCE = "one-source", _("One source")
    ESTIMATED = "estimated", _("Estimate")


class _FormulaConstants(models.Model):
    alpha = ExactField(_("weight of crude oil (α)"), max_digits=5, decimal_places=4)
    beta = ExactField(_("weight of LNG (β)"), max_digits=5, decimal_places=4)
    gamma = ExactField(_("weight of coal (γ)"), max_digits=5, decimal_places=4)
    base = WholeField(_("base fuel price"), units=typed.YEN)
    cap = WholeField(
        _("cap"),
        units=typed.YEN,
        null=True,
        blank=True,
        help_text=_("The highest average fuel price that counts, on plans that are capped."),
    )
    base_unit = ExactField(
        _("base unit price"),
        max_digits=6,
        decimal_places=3,
        help_text=_("Yen per kWh for each 1,000 yen of the average fuel price."),
    )
    block_base_unit = ExactField(
        _("base unit price of the minimum charge"),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
    )

    class Meta:
        abstract = True


def _cap_above_base(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        name=name,
        condition=Q(cap=None) | Q(cap__gte=F("base")),
        violation_error_message=_("The cap cannot be below the base fuel price."),
    )


class Formula(NamedModel, _FormulaConstants):  # noqa: DJ008 (NamedModel has it)
    slug = models.SlugField(_("identifier"), unique=True)
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=[
            (FormulaKind.FUEL.value, _("Fuel cost adjustment")),
            (FormulaKind.ISLAND.value, _("Remote-island adjustment")),
        ],
    )
    unconfirmed = models.CharField(_("fields seen in no source"), max_length=200, blank=True)
    checked = models.CharField(_("how it was checked"), max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("adjustment formula")
        verbose_name_plural = _("adjustment formulas")
        constraints = [_cap_above_base("formula_cap_above_base")]


class FormulaChange(CatalogueModel, _FormulaConstants):
    """A formula's figures from one bill month on, for every plan and price sheet that names it."""

    formula = models.ForeignKey(
        Formula, models.CASCADE, related_name="changes", verbose_name=_("adjustment formula")
    )
    first_month = MonthField(_("first bill month"))
    source = models.CharField(_("source"), max_length=300, blank=True)

    class Meta:
        ordering = ["formula", "first_month"]
        verbose_name = _("change of formula")
        verbose_name_plural = _("changes of formula")
        constraints = [
            _cap_above_base("changed_cap_above_base"),
            models.UniqueConstraint(
                fields=["formula", "first_month"],
                name="one_formula_change_a_month",
                violation_error_message=_("This formula already changes in that month."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.formula} {self.first_month}"


class IndexModel(CatalogueModel):
    status = models.CharField(_("grade"), max_length=12, choices=Status, default=Status.PUBLISHED)

    class Meta:
        abstract = True

    @property
    def catalogue_part(self) -> str:
        return Revision.MONTHLY


class FuelPrice(IndexModel):
    bill_month = MonthField(_("bill month"), unique=True)
    crude = WholeField(_("crude oil (yen/kl)"), units=typed.YEN)
    lng = WholeField(_("LNG (yen/t)"), units=typed.YEN)
    coal = WholeField(_("coal (yen/t)"), units=typed.YEN)
    source = models.CharField(_("source"), max_length=300, blank=True)

    class Meta:
        ordering = ["-bill_month"]
        verbose_name = _("fuel prices")
        verbose_name_plural = _("fuel prices")
        constraints = [
            models.CheckConstraint(
                name="fuel_prices_above_zero",
                condition=Q(crude__gt=0, lng__gt=0, coal__gt=0),
                violation_error_message=_("A fuel price must be above zero."),
            )
        ]

    def __str__(self) -> str:
        return str(self.bill_month)

    def clean(self) -> None:
        problem = _("Too low to be in yen. Enter the whole price, like 68,000.")
        prices = {name: getattr(self, name) for name in FuelPrices._fields}
        low = [name for name, yen in prices.items() if yen is not None and yen < LOWEST_FUEL_PRICE]
        if low:
            raise ValidationError(dict.fromkeys(low, problem))


class Levy(IndexModel):
    first_month = MonthField(_("first bill month"), unique=True)
    last_month = MonthField(_("last bill month"))
    yen_per_kwh = ExactField(_("yen per kWh"), max_digits=4)

    class Meta:
        ordering = ["-first_month"]
        verbose_name = _("levy rate")
        verbose_name_plural = _("levy rates")
        constraints = [
            models.CheckConstraint(
                name="levy_months_in_order",
                condition=Q(last_month__gte=F("first_month")),
                violation_error_message=_("The last month cannot be before the first."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.first_month} – {self.last_month}"


class Subsidy(IndexModel):
    bill_month = MonthField(_("bill month"), unique=True)
    yen_per_kwh = ExactField(_("yen per kWh"), max_digits=4)
    programme = models.CharField(_("programme"), max_length=100, blank=True)

    class Meta:
        ordering = ["-bill_month"]
        verbose_name = _("subsidy")
        verbose_name_plural = _("subsidies")

    def __str__(self) -> str:
        return str(self.bill_month)


class SpotMonth(models.Model):
    """One area's imported market prices. They are JEPX's, so they have no history and no export."""

    area = models.CharField(_("area"), max_length=10)
    month = MonthField(_("month"))
    # `billing.catalogue.market_prices` packs and unpacks them.
    prices = models.BinaryField()
    missing = models.PositiveSmallIntegerField(_("half hours missing"))

    class Meta:
        ordering = ["-month", "area"]
        verbose_name = _("market prices")
        verbose_name_plural = _("market prices")
        constraints = [
            models.UniqueConstraint(fields=["area", "month"], name="one_spot_month_an_area")
        ]

    def __str__(self) -> str:
        return f"{self.month} {self.area}"
