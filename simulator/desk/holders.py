"""Finds who names a catalogue record by its identifier, where no foreign key protects it."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from django.db.models import Count, Model, TextField
from django.db.models.functions import Cast

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models import Formula, Option, Plan
from simulator.comparison.links import decode_bands, decode_sheet
from simulator.desk.drafts import Draft
from simulator.models import AgreedPrices, Appliance, Call, ContractPrices, SupplyPoint

NAMED_MODELS = (Option, Plan, Formula, Appliance)

_Named = tuple[type[Model], str]  # This is a model, and the identifier of one of its records.
_FIELDS_OF_A_CALL = {"options": Option, "current": Plan, "[ax][0-9]+-kind": Appliance}


def holders_of(records: list[Any]) -> list[Text]:
    """Count the holders of each record. None is named, as tariff staff may not see customers."""
    sheets = [
        *AgreedPrices.objects.values_list("sheet", flat=True),
        *ContractPrices.objects.values_list("sheet", flat=True),
    ]
    calls = Call.objects.filter(ended_at=None).values_list("contracts", flat=True)
    counts = {
        Text("Customers' supply points"): _in_supply_points(),
        Text("Agreed price sheets"): Counter(n for each in sheets for n in set(_in_sheet(each))),
        Text("Calls that have not ended"): Counter(
            named for drafts in calls for named in {n for each in drafts for n in _in_draft(each)}
        ),
    }
    return [
        Text(
            "%(holders)s with “%(record)s”: %(count)s",
            holders=holders,
            record=str(record),
            count=count,
        )
        for record in records
        for holders, counted in counts.items()
        if (count := counted[type(record), record.slug])
    ]


def _in_supply_points() -> Counter[_Named]:
    counts: Counter[_Named] = Counter()
    points = SupplyPoint.objects.order_by().annotate(slugs=Cast("options", TextField()))
    for slugs, count in points.values_list("slugs").annotate(Count("pk")):
        counts.update({(Option, slug): count for slug in json.loads(slugs)})
    return counts


def _in_sheet(sheet: dict[str, Any]) -> Iterator[_Named]:
    yield from ((Formula, slug) for slug in sheet.get("adjustments", ()))
    prices = sheet.get("metered") or sheet
    yield from ((Option, discount["option"]) for discount in prices.get("discounts", ()))


def _in_draft(draft: Draft) -> Iterator[_Named]:
    """Read the typed text, since a draft with a mistake in it has no scenario."""
    yield Plan, draft["plan"]
    for name, value in parse_qsl(draft["query"]):
        for field, model in _FIELDS_OF_A_CALL.items():
            if re.fullmatch(field, name):
                yield model, value
        with suppress(InputError):  # A damaged value names nothing.
            if name == "sheet":
                yield from _in_sheet(decode_sheet(value).as_data())
            elif name == "bands":
                yield Plan, decode_bands(value).plan
