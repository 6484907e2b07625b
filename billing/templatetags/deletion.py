from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Model

from billing.catalogue import price_book
from billing.monthly.deleting import effect_of_deleting

register = template.Library()


@register.inclusion_tag("admin/monthly/changed_bills.html")
def changed_bills(rows: Model | Iterable[Model]) -> dict[str, Any]:
    listed = [rows] if isinstance(rows, Model) else list(rows)
    return effect_of_deleting(price_book(), listed)._asdict()
