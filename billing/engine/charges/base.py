"""What every kind of charge states: its step in a bill, its lines, and its rows in a price list."""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, ClassVar, NamedTuple, Protocol

from billing.engine.contract import Unit
from billing.engine.lines import Line
from billing.engine.periods import Month, Period
from billing.engine.rounding import truncate_to_sen
from billing.engine.text import Name, Text

if TYPE_CHECKING:
    from billing.engine.segments import Segment
    from billing.engine.tariff import Tariff


class BillStep(IntEnum):
    """Where a charge stands in a bill. `pricing` goes through the steps."""

    FIXED = 0
    ENERGY = auto()
    ADJUSTMENT = auto()  # It counts toward the minimum, and no percentage is taken off it.
    MINIMUM = auto()
    DISCOUNT = auto()


class Per(Enum):
    """What a price is for."""

    MONTH = auto()
    DAY = auto()
    KWH = auto()
    HUNDRED = auto()  # The price is a percentage.


class PriceRow(NamedTuple):
    label: Text
    price: Decimal | None = None  # A row without a price only explains those above it.
    per: Per = Per.MONTH
    # A tier's label names its limits. These two find it again in a version that has moved them.
    key: object = None
    up_to_kwh: int | None = None


class Charge(Protocol):
    @property
    def step(self) -> BillStep: ...

    def lines_in(self, segment: "Segment") -> list[Line]: ...

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        """Describe the charge, as part of `tariff`, on a plan whose sizes are in `unit`."""


class Number(NamedTuple):
    """A further charge's field that is a Decimal, or an int where it has no decimal places."""

    label: Text
    low: int
    high: int
    places: int = 3
    in_yen: bool = True


class Words(NamedTuple):
    label: Text
    longest: int = 60


class Hours(NamedTuple):
    """A further charge's field that is a tuple of spans, such as "08-22"."""

    label: Text


@dataclass(frozen=True, kw_only=True)
class FurtherCharge:
    """A charge that prices list under `charges`, by the name that the bill prints.

    A subclass in any module of this package is found by its `kind`. Files, the API, the database
    and every form follow from its fields, each of which is a `Number`, `Words` or `Hours`.
    """

    kind: ClassVar[str]
    title: ClassVar[Text]  # What the kind is called in a form.
    step: ClassVar[BillStep] = BillStep.ADJUSTMENT
    by_segment: ClassVar[bool] = False  # Otherwise a change of size leaves it as one line.
    follows_market: ClassVar[bool] = False
    by_time_of_day: ClassVar[bool] = False
    takes_published_unit: ClassVar[bool] = False

    name: Annotated[str, Words(Text("Name on the bill"))]
    name_en: Annotated[str, Words(Text("Name in English"))] = ""

    @cached_property
    def code(self) -> str:
        """The code of its lines. The name keeps two charges of one kind apart in a year's sums."""
        return f"{self.kind}:{self.name}"

    @cached_property
    def label(self) -> Text:
        return Text("%(name)s", name=Name(self.name, self.name_en))

    def lines_in(self, segment: "Segment") -> list[Line]:
        raise NotImplementedError

    def notes_in(self, segment: "Segment") -> list[Text]:
        """Say what those lines estimate or assume."""
        return []

    def market_months(self, bill_month: Month, period: Period) -> list[Month]:
        """Return the months whose market prices a bill needs."""
        return []

    def _on_every_kwh(self, segment: "Segment", unit: Decimal, rule: Text) -> list[Line]:
        kwh = segment.usage.kwh
        return [Line(self.code, self.label, rule, truncate_to_sen(unit * kwh), kwh, "kWh", unit)]

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        raise NotImplementedError
