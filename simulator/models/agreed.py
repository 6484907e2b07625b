"""Prices that are agreed per contract, and so are in no catalogue."""

from dataclasses import replace

from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.engine.areas import Area
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Name
from billing.parsing.schema import validated
from billing.prices.sheets import PriceSheet
from simulator.contacts.details import read_line
from simulator.models.fields import TidyField, as_validation_error


def validate_sheet(data: object) -> None:
    with as_validation_error():
        validated(PriceSheet, data)


class AgreedPrices(models.Model):
    name = TidyField(_("name"), max_length=100, unique=True, read=read_line)
    retailer = TidyField(_("retailer"), max_length=100, read=read_line)
    sheet = models.JSONField(_("prices"), validators=[validate_sheet])
    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = _("agreed price sheet")
        verbose_name_plural = _("agreed price sheets")

    def __str__(self) -> str:
        return str(self.name)

    @property
    def price_sheet(self) -> PriceSheet:
        return validated(PriceSheet, self.sheet)

    def plan(self, book: PriceBook, area: Area, use: Use) -> Plan:
        plan = self.price_sheet.plan(book, area=area, use=use)
        return replace(plan, retailer=Name(self.retailer), name=Name(self.name))
