from django import template

from billing.catalogue.pasting import reading_of
from billing.models import PriceVersion
from billing.prices.pasted.reading import Reading

register = template.Library()


@register.filter
def pasted_reading(version: PriceVersion) -> Reading | None:
    """How the table that filled a draft was read, or None if no table did."""
    table = getattr(version, "pasted_table", None)
    return reading_of(table) if table and version.is_draft else None
