"""Export prices and equipment costs as plain data: those stored, and those that are shipped."""

import tomllib
from decimal import Decimal
from pathlib import Path

from billing.catalogue import shipping, store
from billing.catalogue.records import Record
from billing.engine.areas import Area
from billing.parsing.schema import Day, Price, Strict, validated
from simulator.models import EquipmentCost, ExportOffer, FitPeriod
from simulator.models.equipment_prices import CostKind, FitPeriodStep, FitRegion, check_fit_years

_SHIPPED = Path(__file__).parents[1] / "data" / "equipment_prices.toml"


class GradedRecord(Record):
    grade: str
    as_of: str = ""
    source: str


class _StepRecord(Strict):
    first_year: int
    last_year: int
    yen: Price


class FitPeriodRecord(GradedRecord):
    key_fields = ("region", "first_day")
    region: FitRegion
    first_day: Day
    last_day: Day
    steps: list[_StepRecord]


class ExportOfferRecord(GradedRecord):
    key_fields = ("area", "name", "condition")
    area: Area
    name: str
    name_en: str = ""
    yen: Price
    incumbent: bool = False
    condition: str = ""
    condition_en: str = ""


class EquipmentCostRecord(GradedRecord):
    key_fields = ("kind",)
    kind: CostKind
    yen: int
    remark: str = ""
    remark_en: str = ""


class EquipmentRecords(Strict):
    fit: list[FitPeriodRecord]
    offer: list[ExportOfferRecord]
    cost: list[EquipmentCostRecord]

    def all(self) -> list[Record]:
        return [*self.fit, *self.offer, *self.cost]


def stored_records() -> EquipmentRecords:
    return EquipmentRecords(
        fit=list(map(_period_record, FitPeriod.objects.prefetch_related("steps"))),
        offer=store.read_rows(ExportOfferRecord, ExportOffer.objects.all()),
        cost=store.read_rows(EquipmentCostRecord, EquipmentCost.objects.all()),
    )


def _period_record(period: FitPeriod) -> FitPeriodRecord:
    values = {name: getattr(period, name) for name in FitPeriodRecord.model_fields}
    steps = store.read_rows(_StepRecord, period.steps.all())
    return FitPeriodRecord.model_validate(values | {"steps": steps})


def load_shipped_equipment_prices(path: Path = _SHIPPED) -> int:
    data = tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)
    shipped = validated(EquipmentRecords, data)
    return shipping.load(shipped.all(), read=lambda: stored_records().all(), write=_write)


def _write(record: Record) -> None:
    if isinstance(record, FitPeriodRecord):
        _write_period(record)
    else:
        model = ExportOffer if isinstance(record, ExportOfferRecord) else EquipmentCost
        store.write_row(model, record, list(record.key_fields))


def _write_period(record: FitPeriodRecord) -> None:
    check_fit_years((step.first_year, step.last_year) for step in record.steps)
    store.write_row(FitPeriod, record, list(record.key_fields))
    period = FitPeriod.objects.get(region=record.region, first_day=record.first_day)
    period.steps.exclude(first_year__in=[step.first_year for step in record.steps]).delete()
    for step in record.steps:
        store.write_row(FitPeriodStep, step, ["period", "first_year"], period=period)
