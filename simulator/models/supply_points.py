"""A customer's supply points: their contracts, prices and usage."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.catalogue import price_book
from billing.engine import plans
from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Name, Text
from billing.models import Plan
from billing.models.fields import ExactField, WholeField
from billing.models.plans import AREA_CHOICES, CONTRACT_CHOICES, NO_SIZE, USE_CHOICES
from billing.parsing import typed
from billing.parsing.schema import MAX_KWH
from simulator.contacts import details
from simulator.models.agreed import AgreedPrices
from simulator.models.customers import Customer
from simulator.models.fields import TidyField, as_validation_error

MAX_USAGE_MONTHS = 120
BILLING_FIELDS = ("plan_id", "agreed_prices_id", "contract_unit", "contract_size")
_STORED_MONTH = re.compile(r"[0-9]{4}-(0[1-9]|1[0-2])")


def validate_usage(usage: object) -> None:
    if not isinstance(usage, dict) or not all(
        _STORED_MONTH.fullmatch(month) and type(kwh) is int and 0 <= kwh <= MAX_KWH
        for month, kwh in usage.items()
    ):
        raise ValidationError(gettext("Usage history is whole kWh by bill month."))
    if len(usage) > MAX_USAGE_MONTHS:
        problem = gettext("At most %(limit)s months of usage are kept.")
        raise ValidationError(problem % {"limit": MAX_USAGE_MONTHS})


def contract_of(unit: str, size: Decimal | None) -> Contract | None:
    return None if size is None or unit == NO_SIZE else Contract.of(Unit(unit), size)


def _contract_problem(plan: plans.Plan, contract: Contract) -> InputError | None:
    month = max(Month.of(timezone.localdate()).plus(1), plan.versions[0].first_month)
    try:
        on_plan = plan.contract_for(contract)
        plan.check_contract(on_plan)
        if basic := plan.version_for(month).tariff.basic:
            basic.price(on_plan)  # This refuses a size that is not offered.
    except InputError as error:
        problem = Text(
            "%(plan)s cannot bill a contract of %(size)s. %(reason)s",
            plan=plan.title,
            size=contract,
            reason=error.text,
        )
        return InputError("contract_size", problem)
    return None


class SupplyPoint(models.Model):
    """Options and usage are in the row, so that one plain query streams all that a bill needs."""

    customer = models.ForeignKey(
        Customer, models.CASCADE, related_name="supply_points", verbose_name=_("customer")
    )
    area = models.CharField(_("area"), max_length=10, choices=AREA_CHOICES)
    number = TidyField(
        _("supply point number"),
        max_length=details.SUPPLY_POINT_DIGITS,
        blank=True,
        read=details.read_supply_point_number,
        help_text=_("22 digits, on the bill or the meter slip."),
    )
    use = models.CharField(
        _("kind of supply"), max_length=15, choices=USE_CHOICES, default=Use.LIGHTING.value
    )
    contract_unit = models.CharField(
        _("contract size in"), max_length=10, choices=CONTRACT_CHOICES, default=NO_SIZE
    )
    contract_size = ExactField(
        _("size of the contract"), max_digits=4, decimal_places=1, null=True, blank=True
    )
    plan = models.ForeignKey(
        Plan, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("plan")
    )
    agreed_prices = models.ForeignKey(
        AgreedPrices,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="supply_points",
        verbose_name=_("agreed price sheet"),
    )
    options = models.JSONField(_("options"), default=list, blank=True)  # It lists their slugs.
    reading_day = WholeField(
        _("usual reading day"),
        units=typed.DAYS,
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(31)],
    )
    usage = models.JSONField(  # {"2026-08": 312}
        _("usage history"), default=dict, blank=True, validators=[validate_usage]
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = _("supply point")
        verbose_name_plural = _("supply points")
        constraints = [
            models.UniqueConstraint(
                fields=["number"],
                condition=~Q(number=""),
                name="supply_point_number_unique",
                violation_error_message=_("Another supply point has this number."),
            ),
            models.CheckConstraint(
                name="plan_or_agreed_prices",
                condition=Q(plan=None) | Q(agreed_prices=None),
                violation_error_message=_("Choose a plan or an agreed price sheet, not both."),
            ),
        ]

    def __str__(self) -> str:
        """Leave out the supply point number, because this text goes into the admin's log."""
        parts = self.get_area_display(), self.get_use_display(), self.contract
        return " ".join(str(part) for part in parts if part)

    @property
    def contract(self) -> Contract | None:
        return contract_of(self.contract_unit, self.contract_size or None)

    @contract.setter
    def contract(self, contract: Contract | None) -> None:
        self.contract_unit = contract.unit.value if contract else NO_SIZE
        self.contract_size = contract.size if contract else None

    def clean(self) -> None:
        if self.area in set(Area):
            with as_validation_error(by_field=True):
                self.check_consistency()
                if (problem := self.billing_problem(price_book())) and not self._is_as_stored():
                    raise problem

    def _is_as_stored(self) -> bool:
        """An old mistake in these fields must not stop a change to the customer's other details."""
        terms = {name: getattr(self, name) for name in BILLING_FIELDS}
        return self.pk is not None and SupplyPoint.objects.filter(pk=self.pk, **terms).exists()

    def billing_problem(self, book: PriceBook) -> InputError | None:
        """Return why its prices cannot bill it, or None. A size that is not known is no problem."""
        if self.agreed_prices:
            try:
                plan = self.agreed_prices.plan(book, Area(self.area), Use(self.use))
            except InputError as error:
                return InputError("agreed_prices", error.text)
        elif self.plan is None:
            return None
        elif self.plan.slug in book.plans:
            plan = book.plans[self.plan.slug]
        else:
            name = Name(self.plan.name, self.plan.name_en)
            return InputError("plan", Text("%(plan)s has no published prices.", plan=name))
        return _contract_problem(plan, self.contract) if self.contract else None

    def check_consistency(self) -> None:
        area = details.AREA_BY_CODE.get(self.number[:2])
        if area and area != self.area:
            problem = Text(
                "A number that begins with %(code)s is in the %(area)s.",
                code=self.number[:2],
                area=area.label,
            )
            raise InputError("number", problem)
        if (self.contract_unit == NO_SIZE) != (self.contract_size is None):
            raise InputError("contract_size", Text("Give the contract both a size and a unit."))
        if self.contract_size is not None and (
            self.contract is None or self.contract.size != self.contract_size
        ):
            problem = Text("A contract's size is a whole number from 1, or 0.5 kW.")
            raise InputError("contract_size", problem)
        if self.use != Use.LIGHTING and self.contract_unit not in (Unit.KW, NO_SIZE):
            raise InputError("contract_unit", Text("A power contract needs its size in kW."))
        if self.plan and (self.plan.area, self.plan.use) != (self.area, self.use):
            raise InputError("plan", Text("For another area or another kind of supply."))
