"""The catalogue in the database."""

from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from billing import models
from billing.catalogue import records
from billing.catalogue.version_rows import create_version, named, record_of, with_rows
from billing.models.fields import items_of

_Record = TypeVar("_Record", bound=records.Record)
PUBLISHED = models.PriceVersion.State.PUBLISHED


def read() -> records.Records:
    """What is published."""
    # Read before what they refer to, so that a row added meanwhile leaves nothing dangling.
    versions = with_rows(models.PriceVersion.objects.filter(state=PUBLISHED))
    version_records = [record_of(version) for version in versions]
    plans = models.Plan.objects.select_related(
        "retailer", "fuel_formula", "island_formula", "requires"
    )
    units = models.PublishedUnit.objects.select_related("plan")
    return records.Records(
        versions=version_records,
        plans=[_plan_record(plan) for plan in plans],
        retailers=read_rows(records.RetailerRecord, models.Retailer.objects.all()),
        options=read_rows(records.OptionRecord, models.Option.objects.all()),
        formulas=[
            _record(records.FormulaRecord, row, unconfirmed=items_of(row.unconfirmed))
            for row in models.Formula.objects.all()
        ],
        fuel_prices=read_rows(records.FuelRecord, models.FuelPrice.objects.reverse()),
        levy=read_rows(records.LevyRecord, models.Levy.objects.reverse()),
        subsidy=read_rows(records.SubsidyRecord, models.Subsidy.objects.reverse()),
        published_units=[
            _record(records.PublishedUnitRecord, row, plan=row.plan.slug) for row in units
        ],
    )


def read_rows(kind: type[_Record], rows: QuerySet[Any]) -> list[_Record]:
    """For a model whose fields are named as the record's."""
    return [_record(kind, row) for row in rows]


def _record(kind: type[_Record], row: Model, /, **special: object) -> _Record:
    plain = {name: getattr(row, name) for name in kind.model_fields if name not in special}
    return kind.model_validate(plain | special)


def _plan_record(plan: models.Plan) -> records.PlanRecord:
    return _record(
        records.PlanRecord,
        plan,
        retailer=plan.retailer.name,
        requires=plan.requires.slug if plan.requires else "",
        adjustments=[each.slug for each in (plan.fuel_formula, plan.island_formula) if each],
    )


def write(record: records.Record) -> None:
    """Adds the record, or replaces the one with its key."""
    match record:
        case records.RetailerRecord():
            write_row(models.Retailer, record, ["name"])
        case records.OptionRecord():
            write_row(models.Option, record, ["slug"])
        case records.FormulaRecord():
            write_row(models.Formula, record, ["slug"], unconfirmed=", ".join(record.unconfirmed))
        case records.PlanRecord():
            _write_plan(record)
        case records.VersionRecord():
            _write_version(record)
        case records.FuelRecord():
            write_row(models.FuelPrice, record, ["bill_month"])
        case records.LevyRecord():
            write_row(models.Levy, record, ["first_month"])
        case records.SubsidyRecord():
            write_row(models.Subsidy, record, ["bill_month"])
        case records.PublishedUnitRecord():
            plan = named(models.Plan, "plan", slug=record.plan)
            write_row(models.PublishedUnit, record, ["plan", "bill_month"], plan=plan)
        case _:
            raise TypeError(f"No model stores a {type(record).__name__}")


def write_row(
    model: type[Model], record: records.Record, key: list[str], /, **special: object
) -> None:
    values = record.model_dump(mode="json") | special
    row = model._default_manager.filter(**{name: values[name] for name in key}).first() or model()
    for name in {field.name for field in model._meta.fields} & values.keys():
        setattr(row, name, values[name])
    row.full_clean()  # refuses a price that would be rounded
    row.save()


def _write_plan(record: records.PlanRecord) -> None:
    fuel, *island = (named(models.Formula, "adjustments", slug=each) for each in record.adjustments)
    write_row(
        models.Plan,
        record,
        ["slug"],
        retailer=named(models.Retailer, "retailer", name=record.retailer),
        requires=named(models.Option, "requires", slug=record.requires)
        if record.requires
        else None,
        fuel_formula=fuel,
        island_formula=island[0] if island else None,
    )


def _write_version(record: records.VersionRecord) -> None:
    """Published prices never change in place: the old version stays, marked as replaced."""
    old = models.PriceVersion.objects.filter(
        plan__slug=record.plan, first_month=str(record.first_month), state=PUBLISHED
    ).first()
    if old:
        old.state = models.PriceVersion.State.REPLACED
        old.save()
    create_version(record, state=PUBLISHED, corrects=old)
