"""A price version between its record and its rows."""

from typing import Any

from django.db import transaction
from django.db.models import Model, Prefetch, QuerySet

from billing import models
from billing.catalogue.records import VersionRecord
from billing.engine.adjustments import FormulaKind
from billing.engine.charges.discounts import DiscountKind
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.lists import hours_of, items_of, months_of
from billing.parsing.schema import only_one, validated
from billing.prices.charge_kinds import charge_data

_ROW_TABLES = ("ampere_prices", "basic_steps", "tiers", "bands", "discounts", "charges")


def with_rows(versions: QuerySet[models.PriceVersion]) -> QuerySet[models.PriceVersion]:
    """Load the rows into plain lists. Related managers would make a query object for each one."""
    lists: list[Any] = [Prefetch(name, to_attr=f"loaded_{name}") for name in _ROW_TABLES]
    lists.append("loaded_discounts__option")
    return versions.select_related("plan", "fuel_formula", "island_formula").prefetch_related(
        *lists
    )


def _rows_in(version: models.PriceVersion, name: str) -> Any:
    loaded = getattr(version, f"loaded_{name}", None)
    return getattr(version, name).all() if loaded is None else loaded


def record_of(version: models.PriceVersion) -> VersionRecord:
    """Raises `InputError` if the rows do not make a sound tariff, as a draft's may not."""
    tiers: dict[str, list[dict[str, Any]]] = {}
    for tier in _rows_in(version, "tiers"):
        tiers.setdefault(tier.band, []).append({"up_to": tier.up_to, "price": tier.price})
    bands = [
        {
            "name": band.name,
            "price": band.price,
            "tiers": tiers.get(band.name),
            "hours": hours_of(band.hours),
            "days": band.days,
            "months": months_of(band.months),
        }
        for band in _rows_in(version, "bands")
    ]
    for name in tiers.keys() - {"", *(band["name"] for band in bands)}:
        problem = Text("A tier names the band “%(band)s”, which is not there.", band=name)
        raise InputError("tiers", problem)
    by_amperes = "daily_basic_by_amperes" if version.basic_is_daily else "basic_by_amperes"
    steps = [
        {"up_to": step.up_to, "yen": step.yen, "per_unit": step.per_unit}
        for step in _rows_in(version, "basic_steps")
    ]
    block = _filled(kwh=version.block_kwh, yen=version.block_yen)
    data = {
        "id": version.pk,
        "plan": version.plan.slug,
        "first_month": version.first_month,
        "first_day": version.first_day,
        "last_month": version.last_month or None,
        "grade": version.grade,
        "checked_on": version.checked_on,
        "unconfirmed": items_of(version.unconfirmed),
        "source": version.source,
        "adjustments": formula_slugs(version) if has_own_formulas(version) else None,
        "capped": version.capped,
        "basic": version.basic,
        "basic_by_amperes": None,
        "daily_basic_by_amperes": None,
        by_amperes: {row.amperes: row.yen for row in _rows_in(version, "ampere_prices")} or None,
        "basic_steps": steps or None,
        "half_basic_when_unused": version.half_basic_when_unused,
        "minimum_block": None if version.block_is_flat else block,
        "flat_block": block if version.block_is_flat else None,
        "tiers": tiers.get(""),
        "seasons": _filled(summer=version.summer_price, other=version.other_price),
        "bands": bands or None,
        "extra_holidays": items_of(version.extra_holidays),
        "saturday_is_weekday": version.saturday_is_weekday,
        "minimum_monthly": version.minimum_monthly,
        "discounts": [
            {"option": row.option.slug, row.kind: row.rate, "at_most": row.at_most}
            for row in _rows_in(version, "discounts")
        ],
        "charges": [{**row.values, "kind": row.kind} for row in _rows_in(version, "charges")],
    }
    # A field that the rows have no place for would otherwise be dropped without a word.
    if unstored := VersionRecord.model_fields.keys() - data.keys():
        raise TypeError(f"No column holds {sorted(unstored)}. Make it a kind of further charge.")
    return validated(VersionRecord, data)


def _filled(**values: object) -> dict[str, object] | None:
    return {name: value for name, value in values.items() if value is not None} or None


@transaction.atomic
def create_version(record: VersionRecord, **fields: Any) -> models.PriceVersion:
    """Save the record as a draft. `fields` go to the model, and may give another `state`."""
    state = fields.pop("state", None)
    block, seasons = record.minimum_block or record.flat_block, record.seasons
    version = models.PriceVersion(
        plan=named(models.Plan, "plan", slug=record.plan),
        first_month=str(record.first_month),
        last_month=str(record.last_month or ""),
        grade=record.grade,
        checked_on=record.checked_on,
        unconfirmed=", ".join(record.unconfirmed),
        first_day=record.first_day,
        source=record.source,
        has_own_formulas=record.adjustments is not None,
        **formula_rows(record.adjustments or []),
        capped=record.capped,
        basic=record.basic,
        basic_is_daily=record.daily_basic_by_amperes is not None,
        half_basic_when_unused=record.half_basic_when_unused,
        block_kwh=block.kwh if block else None,
        block_yen=block.yen if block else None,
        block_is_flat=record.flat_block is not None,
        saturday_is_weekday=record.saturday_is_weekday,
        minimum_monthly=record.minimum_monthly,
        summer_price=seasons.summer if seasons else None,
        other_price=seasons.other if seasons else None,
        extra_holidays=", ".join(record.extra_holidays),
        **fields,
    )
    version.clean_fields()
    version.save()
    for row in _rows(record):
        row.version = version
        row.clean_fields(exclude=["version"])  # This refuses a price that would be rounded.
        row.save()
    if state:  # It is set last, because a published version takes no more rows.
        version.state = state
        version.save()
    return version


def _rows(record: VersionRecord) -> list[Any]:
    by_amperes = record.basic_by_amperes or record.daily_basic_by_amperes or {}
    rows: list[Any] = [
        models.AmperePrice(amperes=size, yen=yen) for size, yen in by_amperes.items()
    ]
    rows += [models.BasicStep(**dict(step)) for step in record.basic_steps or []]
    bands = record.bands or []
    for name, tiers in {"": record.tiers, **{band.name: band.tiers for band in bands}}.items():
        rows += [models.Tier(band=name, **dict(tier)) for tier in tiers or []]
    rows += [
        models.Band(
            name=band.name,
            price=band.price,
            hours=", ".join(band.hours),
            days=band.days.value,
            months=", ".join(map(str, band.months)),
        )
        for band in bands
    ]
    for discount in record.discounts:
        kind = str(only_one(discount, *DiscountKind))
        option = named(models.Option, "discounts", slug=discount.option)
        rate, at_most = getattr(discount, kind), discount.at_most
        rows.append(models.Discount(option=option, kind=kind, rate=rate, at_most=at_most))
    for values in map(charge_data, record.charges):
        rows.append(models.FurtherCharge(kind=values.pop("kind"), values=values))
    return rows


def formula_slugs(row: models.Plan | models.PriceVersion) -> list[str]:
    return [each.slug for each in (row.fuel_formula, row.island_formula) if each]


def has_own_formulas(version: models.PriceVersion) -> bool:
    return version.has_own_formulas or bool(formula_slugs(version))


def formula_rows(slugs: list[str]) -> dict[str, Any]:
    """Return the values of a plan's or a version's two formula fields."""
    formulas = [named(models.Formula, "adjustments", slug=slug) for slug in slugs]
    by_kind = {formula.kind: formula for formula in formulas}
    if [each.kind for each in formulas] != [kind for kind in FormulaKind if kind in by_kind]:
        problem = Text("Name a fuel formula first, and then a remote-island formula if any.")
        raise InputError("adjustments", problem)
    return {f"{kind}_formula": by_kind.get(kind) for kind in FormulaKind}


def named(model: type[Model], field: str, **key: str) -> Any:
    """The row that a record refers to."""
    row = model._default_manager.filter(**key).first()
    if row is None:
        name = typed.shortened(next(iter(key.values())))
        raise InputError(field, Text("“%(name)s” is not in the catalogue.", name=name))
    return row
