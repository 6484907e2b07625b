"""Who sells what, and to whom."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.engine.adjustments import FormulaKind
from billing.engine.areas import Area
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.offers import Offers
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.models.base import CatalogueModel, NamedModel, Revision
from billing.models.fields import ExactField, MonthField, WholeField
from billing.models.indexes import Formula
from billing.parsing import typed
from billing.prices.charge_kinds import CHARGE_KINDS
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


def formula_field(kind: FormulaKind, label: Any) -> "models.ForeignKey[Formula | None]":
    return models.ForeignKey(
        Formula,
        models.PROTECT,
        related_name="+",
        limit_choices_to={"kind": kind.value},
        null=True,
        blank=True,
        verbose_name=label,
    )


class Retailer(NamedModel):
    own = models.BooleanField(
        _("our own company"),
        default=False,
        help_text=_(
            "A retailer's site offers its plans alone. A neutral site marks them on the sales desk."
        ),
    )
    fictional = models.BooleanField(
        _("fictional"), default=False, help_text=_("A neutral site lists none of its plans.")
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("retailer")
        verbose_name_plural = _("retailers")
        constraints = [models.UniqueConstraint(fields=["name"], name="retailer_name_unique")]

    @property
    def catalogue_part(self) -> str:
        return f"retailer {self.pk}"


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
    fuel_formula = formula_field(FormulaKind.FUEL, _("fuel formula"))
    island_formula = formula_field(FormulaKind.ISLAND, _("remote-island formula"))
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
    description = models.CharField(
        _("description"),
        max_length=200,
        blank=True,
        help_text=_("Shown in results, on the plan's page and in quotes. Leave prices out of it."),
    )
    description_en = models.CharField(_("description in English"), max_length=200, blank=True)
    official_url = models.URLField(_("retailer's page"), max_length=300, blank=True)
    hidden = models.BooleanField(
        _("hidden from the public"),
        default=False,
        help_text=_("The sales desk still shows it. Public pages and the API do not."),
    )
    withdrawn = models.BooleanField(
        _("withdrawn"),
        default=False,
        help_text=_("It is listed nowhere. Quotes, and customers who have it, keep its prices."),
    )

    points_percent = ExactField(
        _("points (percent)"),
        max_digits=4,
        null=True,
        blank=True,
        help_text=_("The lowest rate, as a share of the basic and energy charges."),
    )
    cash_back = WholeField(_("cash-back for signing up"), units=typed.YEN, null=True, blank=True)
    first_months = WholeField(_("months of discount at first"), high=120, null=True, blank=True)
    first_months_yen = WholeField(
        _("yen off each of those bills"), units=typed.YEN, null=True, blank=True
    )
    first_months_percent = ExactField(
        _("or: percent off their basic and energy charges"),
        max_digits=5,
        validators=[MaxValueValidator(100)],
        null=True,
        blank=True,
    )
    term_months = WholeField(
        _("minimum term (months)"),
        high=120,
        null=True,
        blank=True,
        help_text=_("Enter 0 if there is none. Empty means that it is not known."),
    )
    leaving_fee = WholeField(
        _("leaving fee"),
        units=typed.YEN,
        null=True,
        blank=True,
        help_text=_("Enter 0 if there is none. Empty means that it is not known."),
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("plan")
        verbose_name_plural = _("plans")

    def __str__(self) -> str:
        return f"{self.retailer} {super().__str__()} ({self.slug})"

    @property
    def unit(self) -> Unit | None:
        return None if self.contract == NO_SIZE else Unit(self.contract)

    def clean(self) -> None:
        try:
            Offers(**{each.name: getattr(self, each.name) for each in fields(Offers)})
        except InputError as error:
            raise ValidationError({error.field: say(error.text)}) from error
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
            kinds = published.values_list("charges__kind", flat=True)
            if problem := self.lacks_market(kinds):
                raise ValidationError({"area": say(problem)})

    def lacks_market(self, charge_kinds: Iterable[str]) -> Text | None:
        """Return why charges of these kinds cannot be priced in the plan's area, or None."""
        on_market = {name for name, kind in CHARGE_KINDS.items() if kind.follows_market}
        if self.area == Area.OKINAWA and on_market.intersection(charge_kinds):
            return Text("Okinawa has no market prices, so no charge there can follow the market.")
        return None

    def misfit(self, *, by_amperes: bool, by_size: bool) -> Text | None:
        """Return why such a basic charge cannot bill any customer of this plan, or None."""
        if by_amperes and self.contract != Unit.AMPERES:
            return Text("A basic charge by amperes needs a plan whose contract is in amperes.")
        if by_size and self.contract not in (Unit.KVA, Unit.KW):
            return Text("A basic charge by kVA or kW needs a plan whose contract is in kVA or kW.")
        return None

    @property
    def catalogue_part(self) -> str:
        return str(self.pk)


class PublishedUnit(CatalogueModel):
    """A retailer's own adjustment for a month. It wins over any formula."""

    plan = models.ForeignKey(Plan, models.CASCADE, verbose_name=_("plan"))
    bill_month = MonthField(_("bill month"))
    # It is "fuel", "island" or a further charge's name. Empty means fuel and island together.
    adjustment = models.CharField(_("which adjustment"), max_length=60, blank=True)
    unit = ExactField(
        _("yen per kWh"),
        max_digits=6,
        decimal_places=3,
        signed=True,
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
            models.UniqueConstraint(
                fields=["plan", "bill_month", "adjustment"], name="one_unit_an_adjustment_and_month"
            )
        ]

    def __str__(self) -> str:
        return f"{self.plan} {self.bill_month} {self.adjustment}".strip()

    @property
    def catalogue_part(self) -> str:
        return Revision.MONTHLY
