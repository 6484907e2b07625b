"""Who runs this installation, and on what terms it sells."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.models.fields import WholeField
from billing.parsing import typed
from simulator.contacts.details import read_line
from simulator.models.fields import TidyField


def _term(label: Any) -> models.TextField:
    return models.TextField(label, max_length=1000, blank=True)


class Company(models.Model):
    """The company has one row. A term left empty is marked missing wherever it is explained."""

    name = TidyField(_("company name"), max_length=100, read=read_line)
    registration_number = TidyField(
        _("retailer registration number"), max_length=20, blank=True, read=read_line
    )
    address = TidyField(_("street address"), max_length=200, blank=True, read=read_line)
    phone = TidyField(_("phone number"), max_length=40, blank=True, read=read_line)
    hours = TidyField(_("opening hours"), max_length=100, blank=True, read=read_line)
    is_intermediary = models.BooleanField(
        _("these terms also hold for other retailers' plans that we sell"),
        default=False,
        help_text=_("Otherwise they are given only for retailers marked as our own company."),
    )
    quote_days = WholeField(
        _("days for which a quote is valid"), units=typed.DAYS, low=1, high=366, default=30
    )

    agent = _term(_("agent or intermediary"))
    agent_contact = _term(_("the agent's contact and hours"))
    applying = _term(_("how to apply"))
    start_of_supply = _term(_("when supply starts"))
    wiring_costs = _term(_("who pays for meters and wiring"))
    other_charges = _term(_("other charges"))
    limited_discounts = _term(_("time-limited discounts"))
    metering = _term(_("how use is metered"))
    payment = _term(_("how to pay"))
    grid_duties = _term(_("duties under the grid's terms"))
    term = _term(_("term of the contract"))
    renewal = _term(_("renewal of the contract"))
    cancelling = _term(_("how to change or cancel"))
    cancelling_limits = _term(_("time limits on changing or cancelling"))
    cancellation_fees = _term(_("fees for changing or cancelling"))
    cancelling_conditions = _term(_("other conditions on changing or cancelling"))
    retailer_changes = _term(_("change or cancellation by the retailer"))
    power_source = _term(_("basis of any claim about the power source"))
    limits_on_use = _term(_("limits on use"))
    other_matters = _term(_("other important matters"))

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("company details")
        verbose_name_plural = _("company details")

    def __str__(self) -> str:
        return str(self.name)

    @property
    def empty_fields(self) -> list[str]:
        return [field.name for field in self._meta.fields if getattr(self, field.name) == ""]

    @classmethod
    def current(cls) -> "Company":
        """Return the company, or a blank one until staff have entered it."""
        return cls.objects.order_by("pk").first() or cls()
