"""Grows the catalogue with fictional retailers, whose plans are shaped like the shipped ones."""

import random
from copy import copy
from decimal import Decimal
from itertools import cycle, islice

from django.db import transaction
from django.db.models import QuerySet

from billing import models

_ROWS = (
    models.AmperePrice,
    models.BasicStep,
    models.Tier,
    models.Band,
    models.Discount,
    models.FurtherCharge,
)


def _copies(model, originals, changes):
    """Save a changed copy of each, past the guard on published prices."""
    made = []
    for original, change in zip(originals, changes, strict=True):
        made.append(copy(original))
        vars(made[-1]).update(change, id=None)
    return QuerySet(model).bulk_create(made, batch_size=200)


@transaction.atomic
def grow_catalogue(size, area=None):
    """Add plans until `size` have prices. Each has energy prices of its own."""
    chance = random.Random(1)
    published = models.PriceVersion.objects.filter(state="published")
    priced = models.Plan.objects.filter(pk__in=published.values("plan"))
    patterns = list(priced.filter(area=area) if area else priced)
    originals = list(islice(cycle(patterns), size - priced.count()))
    retailers = models.Retailer.objects.bulk_create(
        models.Retailer(name=f"架空電力{number}", name_en=f"Fictional Power {number}")
        for number in range(len(originals) // 6 + 1)
    )
    plans = _copies(
        models.Plan,
        originals,
        (
            {
                "slug": f"made-up-{number}",
                "name": f"架空プラン{number}",
                "name_en": f"Made-up {number}",
                "retailer_id": retailers[number // 6].pk,
                "regulated": False,
                "official_url": "",
            }
            for number in range(len(originals))
        ),
    )
    by_plan = _grouped(published, "plan_id")
    pairs = [(v, new) for old, new in zip(originals, plans, strict=True) for v in by_plan[old.pk]]
    changes = ({"plan_id": plan.pk, "corrects_id": None} for _version, plan in pairs)
    versions = _copies(models.PriceVersion, [version for version, _plan in pairs], changes)
    shifts = [Decimal(chance.randint(-150, 150)) / 100 for _ in versions]
    for model in _ROWS:
        by_version, rows, changes = _grouped(model.objects.all(), "version_id"), [], []
        for (old, _plan), new, shift in zip(pairs, versions, shifts, strict=True):
            for row in by_version.get(old.pk, ()):
                price = getattr(row, "price", None)
                rows.append(row)
                changes.append({"version_id": new.pk} | ({"price": price + shift} if price else {}))
        _copies(model, rows, changes)
    models.Revision.advance()


def _grouped(rows, column):
    groups = {}
    for row in rows:
        groups.setdefault(getattr(row, column), []).append(row)
    return groups
