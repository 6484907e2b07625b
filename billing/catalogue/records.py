"""The catalogue as plain data, midway between its files, its models and the engine."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from billing.engine.adjustments import FormulaKind
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.offers import Offers
from billing.engine.plans import Use, check_first_day
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import (
    AS_TEXT,
    BillMonth,
    Day,
    Percent,
    Price,
    SignedPrice,
    Strict,
    number,
    whole,
)
from billing.prices.sheets import Prices

Coefficient = Annotated[Decimal, number(high=999, places=4), AS_TEXT]
FuelYen = Annotated[int, whole(typed.YEN, low=1, high=9_999_999)]
FieldName = Annotated[str, Field(pattern=r"^[a-z_]+$")]
FormulaSlugs = Annotated[list[str], Field(max_length=2)]
OfferYen = Annotated[int, whole(typed.YEN, high=9_999_999)]
OfferMonths = Annotated[int, whole(high=120)]
Status = Literal["published", "one-source", "estimated"]


class Record(Strict):
    key_fields: ClassVar[tuple[str, ...]]

    @property
    def key(self) -> tuple[str, ...]:
        """What tells this record from the others of its kind, in any installation."""
        return tuple(str(getattr(self, name)) for name in self.key_fields)

    def same_as(self, other: "Record", *, ignoring: Collection[str] = ()) -> bool:
        """Compare by value, so that 7.00 equals 7. The database id is ignored."""
        names = type(self).model_fields.keys() - {"id", *ignoring}
        return all(getattr(self, name) == getattr(other, name) for name in names)


class SlugRecord(Record):
    key_fields = ("slug",)
    slug: str
    name: str
    name_en: str = ""


class RetailerRecord(Record):
    key_fields = ("name",)
    name: str
    name_en: str = ""
    own: bool = False
    fictional: bool = False


class OptionRecord(SlugRecord):
    pass


class _Constants(Strict):
    alpha: Coefficient
    beta: Coefficient
    gamma: Coefficient
    base: FuelYen
    cap: FuelYen | None = None
    base_unit: Coefficient
    block_base_unit: Coefficient | None = None


class FormulaChangeRecord(_Constants):
    first_month: BillMonth
    source: str = ""


class _FormulaHead(SlugRecord):
    kind: FormulaKind


class FormulaRecord(_Constants, _FormulaHead):
    unconfirmed: list[FieldName] = []
    checked: str = ""
    changes: Annotated[list[FormulaChangeRecord], Field(max_length=100)] = []


class PlanRecord(SlugRecord):
    retailer: str
    area: Area
    use: Use
    contract: Literal["amperes", "kva", "kw", "none"]
    adjustments: FormulaSlugs
    capped: bool
    adjustments_assumed: bool = False
    requires: str = ""
    closed_to_new: bool = False
    regulated: bool = False
    outage_discount: bool = True
    description: str = ""
    description_en: str = ""
    official_url: str = ""
    hidden: bool = False
    withdrawn: bool = False
    points_percent: Percent | None = None
    cash_back: OfferYen | None = None
    first_months: OfferMonths | None = None
    first_months_yen: OfferYen | None = None
    first_months_percent: Percent | None = None
    term_months: OfferMonths | None = None
    leaving_fee: OfferYen | None = None

    @model_validator(mode="after")
    def _offers_are_whole(self) -> Self:
        self.offers()
        return self

    def offers(self) -> Offers:
        return Offers(**{each.name: getattr(self, each.name) for each in fields(Offers)})


class VersionRecord(Record, Prices):
    key_fields = ("plan", "first_month")
    plan: str
    first_month: BillMonth
    first_day: Day | None = None
    last_month: BillMonth | None = None
    grade: Literal["official", "two-sources", "one-source", "inferred"]
    checked_on: Day | None = None
    unconfirmed: list[FieldName] = []
    source: str = ""
    # Where these two are None, the plan's own hold.
    adjustments: FormulaSlugs | None = None
    capped: bool | None = None
    id: int | None = Field(None, exclude=True)  # This is its row's id in this installation.

    @model_validator(mode="after")
    def _months_are_in_order(self) -> Self:
        if self.last_month and self.last_month < self.first_month:
            raise InputError("last_month", Text("The last month cannot be before the first."))
        check_first_day(self.first_day, self.first_month)
        return self


class MonthlyRecord(Record):
    key_fields: ClassVar[tuple[str, ...]] = ("bill_month",)
    bill_month: BillMonth


class FuelRecord(MonthlyRecord):
    crude: FuelYen
    lng: FuelYen
    coal: FuelYen
    status: Status = "published"
    source: str = ""


class LevyRecord(Record):
    key_fields = ("first_month",)
    first_month: BillMonth
    last_month: BillMonth
    yen_per_kwh: Price
    status: Status = "published"


class SubsidyRecord(MonthlyRecord):
    yen_per_kwh: Price
    programme: str = ""
    status: Status = "published"


class PublishedUnitRecord(MonthlyRecord):
    key_fields = ("plan", "bill_month")
    plan: str
    unit: SignedPrice
    includes_subsidy: bool
    block_yen: SignedPrice | None = None
    source: str = ""
    adjustment: str = ""  # It is empty for the fuel adjustment with its island part.

    @property
    def key(self) -> tuple[str, ...]:
        return (*super().key, self.adjustment) if self.adjustment else super().key


@dataclass
class Records:
    """All records by kind. Each kind refers only to those above, so they store in this order."""

    retailers: list[RetailerRecord] = field(default_factory=list)
    options: list[OptionRecord] = field(default_factory=list)
    formulas: list[FormulaRecord] = field(default_factory=list)
    plans: list[PlanRecord] = field(default_factory=list)
    versions: list[VersionRecord] = field(default_factory=list)
    fuel_prices: list[FuelRecord] = field(default_factory=list)
    levy: list[LevyRecord] = field(default_factory=list)
    subsidy: list[SubsidyRecord] = field(default_factory=list)
    published_units: list[PublishedUnitRecord] = field(default_factory=list)

    def all(self) -> list[Record]:
        return [record for records in vars(self).values() for record in records]
