"""Who sells what, and to whom."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.engine.adjustments import FormulaKind
from billing.engine.areas import Area
from billing.engine.contract import Unit
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.models.base import CatalogueModel, NamedModel
from billing.models.fields import ExactField, MonthField
from billing.models.indexes import Formula
from billing.wording import say, say_lazily

NO_SIZE = "none"
AREA_CHOICES = [(area.value, say_lazily(area.label)) for area in Area]
USE_CHOICES = [
    (Use.LIGHTING.value, _("Lighting (homes and shops)")),
    (Use.POWER.value, _("Three-phase power")),
    (Use.NIGHT_STORAGE.value, _("Separate night circuit")),
]
CONTRACT_CHOICES = [
    (Unit.AMPERES.value, _("Amperes")),
    (Unit.KVA.value, "kVA"),
    (Unit.KW.value, "kW"),
    (NO_SIZE, _("No size (under 6 kVA)")),
]


class Retailer(NamedModel):
    own = models.BooleanField(
        _("our own company"),
        default=False,
        help_text=_("Its plans are marked on the sales desk. The order stays by price."),
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("retailer")
        verbose_name_plural = _("retailers")
        constraints = [models.UniqueConstraint(fields=["name"], name="retailer_name_unique")]


class Option(NamedModel):
    """Something that a customer has or chooses, which a plan requires or gives a discount for."""

    slug = models.SlugField(_("identifier"), unique=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("option")
        verbose_name_plural = _("options")


class Plan(NamedModel):
    slug = models.SlugField(
        _("identifier"), unique=True, help_text=_("Used in links and the API, like tepco-juryo-b.")
    )
    retailer = models.ForeignKey(Retailer, models.PROTECT, verbose_name=_("retailer"))
    area = models.CharField(_("area"), max_length=10, choices=AREA_CHOICES)
    use = models.CharField(
        _("kind of supply"), max_length=15, choices=USE_CHOICES, default=Use.LIGHTING.value
    )
    contract = models.CharField(_("contract size in"), max_length=10, choices=CONTRACT_CHOICES)
    fuel_formula = models.ForeignKey(
        Formula,
        models.PROTECT,
        related_name="+",
        limit_choices_to={"kind": FormulaKind.FUEL.value},
        verbose_name=_("fuel formula"),
    )
    island_formula = models.ForeignKey(
        Formula,
        models.PROTECT,
        related_name="+",
        limit_choices_to={"kind": FormulaKind.ISLAND.value},
        null=True,
        blank=True,
        verbose_name=_("remote-island formula"),
    )
    capped = models.BooleanField(_("fuel adjustment is capped"), default=False)
    adjustments_assumed = models.BooleanField(
        _("formula is assumed"),
        default=False,
        help_text=_("The retailer's own formula was not seen, and the area's stands in."),
    )
    requires = models.ForeignKey(
        Option, models.PROTECT, null=True, blank=True, verbose_name=_("requires")
    )
    closed_to_new = models.BooleanField(_("closed to new customers"), default=False)
    regulated = models.BooleanField(_("regulated tariff"), default=False)
    outage_discount = models.BooleanField(_("gives an outage discount"), default=True)
    official_url = models.URLField(_("retailer's page"), max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("plan")
        verbose_name_plural = _("plans")

    def __str__(self) -> str:
        return f"{super().__str__()} ({self.slug})"

    @property
    def unit(self) -> Unit | None:
        return None if self.contract == NO_SIZE else Unit(self.contract)

    def clean(self) -> None:
        if self.pk and self.contract:
            published = self.versions.filter(state="published")
            if problem := self.misfit(
                by_amperes=published.filter(ampere_prices__isnull=False).exists(),
                by_size=published.filter(basic_steps__isnull=False).exists(),
            ):
                refusal = Text(
                    "This would break the published prices. %(problem)s", problem=problem
                )
                raise ValidationError({"contract": say(refusal)})

    def misfit(self, *, by_amperes: bool, by_size: bool) -> Text | None:
        """Return why such a basic charge cannot bill any customer of this plan, or None."""
        if by_amperes and self.contract != Unit.AMPERES:
            return Text("A basic charge by amperes needs a plan whose contract is in amperes.")
        if by_size and self.contract not in (Unit.KVA, Unit.KW):
            return Text("A basic charge by kVA or kW needs a plan whose contract is in kVA or kW.")
        return None


class PublishedUnit(CatalogueModel):
    """A retailer's own adjustment for a month. It wins over the plan's formulas."""

    plan = models.ForeignKey(Plan, models.CASCADE, verbose_name=_("plan"))
    bill_month = MonthField(_("bill month"))
    unit = ExactField(
        _("yen per kWh"),
        max_digits=4,
        signed=True,
        help_text=_("With the remote-island part, if there is one."),
    )
    includes_subsidy = models.BooleanField(
        _("Is the government subsidy already in it?"),
        choices=[(True, _("Yes, it is included")), (False, _("No, it is before the subsidy"))],
    )
    block_yen = ExactField(
        _("adjustment of the minimum charge"), max_digits=6, signed=True, null=True, blank=True
    )
    source = models.CharField(_("source"), max_length=300, blank=True)

    class Meta:
        ordering = ["-bill_month", "plan"]
        verbose_name = _("published unit price")
        verbose_name_plural = _("published unit prices")
        constraints = [
            models.UniqueConstraint(fields=["plan", "bill_month"], name="one_unit_a_plan_and_month")
        ]

    def __str__(self) -> str:
        return f"{self.plan} {self.bill_month}"
