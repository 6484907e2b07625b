"""The catalogue in the database."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import DataError, IntegrityError
from django.db.models import Model, QuerySet

from billing import models
from billing.catalogue import publishing, records
from billing.catalogue.series import LEVY
from billing.catalogue.version_rows import (
    create_version,
    formula_rows,
    formula_slugs,
    named,
    record_of,
    with_rows,
)
from billing.engine.errors import InputError
from billing.engine.rounding import SEN
from billing.engine.text import Text
from billing.models.frozen import MARKS
from billing.parsing.lists import items_of
from billing.parsing.schema import Strict

_Record = TypeVar("_Record", bound=Strict)
PUBLISHED = models.PriceVersion.State.PUBLISHED
REFUSALS = (InputError, ValidationError, IntegrityError, DataError)  # `write` may raise these.


def read() -> records.Records:
    """Return the published catalogue as records."""
    plans = read_plans()
    return replace(
        read_monthly(),
        retailers=plans.retailers,
        options=plans.options,
        formulas=plans.formulas,
        plans=plans.plans,
        versions=plans.versions,
    )


def read_plans(ids: Collection[int] | None = None) -> records.Records:
    """Return these plans, or all of them, with their published prices and what they refer to."""
    versions = models.PriceVersion.objects.filter(state=PUBLISHED)
    plans, retailers = models.Plan.objects.all(), models.Retailer.objects.all()
    if ids is not None:
        versions, plans = versions.filter(plan__in=ids), plans.filter(pk__in=ids)
        retailers = retailers.filter(pk__in=plans.values("retailer"))
    plans = plans.select_related("retailer", "fuel_formula", "island_formula", "requires")
    return records.Records(
        # In chunks, a large catalogue's rows are never all in memory.
        versions=list(map(record_of, with_rows(versions).iterator(chunk_size=200))),
        plans=list(map(plan_record, plans.iterator(chunk_size=200))),
        retailers=read_rows(records.RetailerRecord, retailers),
        options=read_rows(records.OptionRecord, models.Option.objects.all()),
        formulas=list(map(_formula_record, models.Formula.objects.prefetch_related("changes"))),
    )


def read_monthly() -> records.Records:
    units = models.PublishedUnit.objects.select_related("plan")
    return records.Records(
        fuel_prices=read_rows(records.FuelRecord, models.FuelPrice.objects.reverse()),
        levy=read_rows(records.LevyRecord, models.Levy.objects.reverse()),
        subsidy=read_rows(records.SubsidyRecord, models.Subsidy.objects.reverse()),
        published_units=[
            _record(
                records.PublishedUnitRecord, row, plan=row.plan.slug, unit=_as_printed(row.unit)
            )
            for row in units
        ],
    )


def read_rows(kind: type[_Record], rows: QuerySet[Any]) -> list[_Record]:
    """Turn rows into records, for a model whose fields have the same names as the record's."""
    return [_record(kind, row) for row in rows]


def _record(kind: type[_Record], row: Model, /, **special: object) -> _Record:
    plain = {name: getattr(row, name) for name in kind.model_fields if name not in special}
    return kind.model_validate(plain | special)


def _as_printed(yen: Decimal) -> Decimal:
    """The column has three decimals, but a bill prints two unless the third counts."""
    return yen.quantize(SEN) if yen == yen.quantize(SEN) else yen


def _formula_record(formula: models.Formula) -> records.FormulaRecord:
    return _record(
        records.FormulaRecord,
        formula,
        unconfirmed=items_of(formula.unconfirmed),
        changes=[_record(records.FormulaChangeRecord, row) for row in formula.changes.all()],
    )


def plan_record(plan: models.Plan) -> records.PlanRecord:
    return _record(
        records.PlanRecord,
        plan,
        retailer=plan.retailer.name,
        requires=plan.requires.slug if plan.requires else "",
        adjustments=formula_slugs(plan),
    )


def write(record: records.Record) -> None:
    """Adds the record, or replaces the one with its key."""
    match record:
        case records.RetailerRecord():
            write_row(models.Retailer, record, ["name"])
        case records.OptionRecord():
            write_row(models.Option, record, ["slug"])
        case records.FormulaRecord():
            _write_formula(record)
        case records.PlanRecord():
            _write_plan(record)
        case records.VersionRecord():
            _write_version(record)
        case records.FuelRecord():
            write_row(models.FuelPrice, record, ["bill_month"])
        case records.LevyRecord():
            _write_levy(record)
        case records.SubsidyRecord():
            write_row(models.Subsidy, record, ["bill_month"])
        case records.PublishedUnitRecord():
            plan = named(models.Plan, "plan", slug=record.plan)
            write_row(models.PublishedUnit, record, ["plan", "bill_month", "adjustment"], plan=plan)
        case _:
            raise TypeError(f"No model stores a {type(record).__name__}")


def reason_for(refusal: Exception) -> Text:
    """Put one of `REFUSALS` into words, prefixed with the name of its field."""
    field, problem = "", Text("%(problem)s", problem=str(refusal))
    if isinstance(refusal, InputError):
        field, problem = refusal.field, refusal.text
    elif isinstance(refusal, ValidationError):
        field, messages = next(iter(refusal.message_dict.items()))
        problem = Text("%(problem)s", problem=" ".join(messages))
    if field in ("", NON_FIELD_ERRORS):
        return problem
    return Text("%(where)s: %(problem)s", where=field, problem=problem)


def write_row(model: type[Model], record: Strict, key: list[str], /, **special: object) -> None:
    values = record.model_dump(mode="json") | special
    row = model._default_manager.filter(**{name: values[name] for name in key}).first() or model()
    for name in {field.name for field in model._meta.fields} & values.keys():
        setattr(row, name, values[name])
    row.full_clean()  # This refuses a price that would be rounded.
    row.save()


def _write_levy(record: records.LevyRecord) -> None:
    if problem := LEVY.overlap(record.model_dump(mode="json"), LEVY.stored().values()):
        raise InputError("", problem)
    write_row(models.Levy, record, ["first_month"])


def _write_formula(record: records.FormulaRecord) -> None:
    if models.Formula.objects.filter(slug=record.slug).exclude(kind=record.kind).exists():
        raise InputError("kind", Text("A formula keeps its kind. Add another formula instead."))
    write_row(models.Formula, record, ["slug"], unconfirmed=", ".join(record.unconfirmed))
    formula = models.Formula.objects.get(slug=record.slug)
    months = [str(change.first_month) for change in record.changes]
    if len(set(months)) < len(months):
        raise InputError("changes", Text("This formula already changes in that month."))
    formula.changes.exclude(first_month__in=months).delete()
    for change in record.changes:
        write_row(models.FormulaChange, change, ["formula", "first_month"], formula=formula)


def _write_plan(record: records.PlanRecord) -> None:
    write_row(
        models.Plan,
        record,
        ["slug"],
        retailer=_retailer(record.retailer),
        requires=named(models.Option, "requires", slug=record.requires)
        if record.requires
        else None,
        **formula_rows(record.adjustments),
    )


def _retailer(name: str) -> models.Retailer:
    """Find a retailer by its name or a former name, since it has no other identifier."""
    once_named = models.Retailer.history.filter(name=name).values("id")
    renamed = models.Retailer.objects.filter(pk__in=once_named).first()
    if renamed and not models.Retailer.objects.filter(name=name).exists():
        return renamed
    retailer: models.Retailer = named(models.Retailer, "retailer", name=name)
    return retailer


def _write_version(record: records.VersionRecord) -> None:
    """Write a version by the staff's rules: other prices for the same month are a correction."""
    old = models.PriceVersion.objects.filter(
        plan__slug=record.plan, first_month=str(record.first_month), state=PUBLISHED
    ).first()
    if old and record.same_as(record_of(old), ignoring=MARKS):
        publishing.mark_outdated(old, record.last_month)
        publishing.mark_checked(old, record.checked_on)
    else:
        publishing.publish(create_version(record, corrects=old))
