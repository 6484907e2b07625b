"""The prices of special contracts, which are agreed one by one and never shown to the public."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.parsing.schema import validated
from billing.prices.contract_sheets import ContractSheet
from simulator.contacts.details import read_line
from simulator.models.fields import TidyField


class ContractPrices(models.Model):
    name = TidyField(_("name"), max_length=100, unique=True, read=read_line)
    sheet = models.JSONField(_("prices"), editable=False)
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = _("special contract's price sheet")
        verbose_name_plural = _("special contracts' price sheets")

    def __str__(self) -> str:
        return str(self.name)

    @property
    def contract_sheet(self) -> ContractSheet:
        return validated(ContractSheet, self.sheet)
