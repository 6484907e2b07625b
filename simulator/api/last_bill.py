"""One bill, as a comparison's request gives it to estimate a year from."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Strict, number, only_one, whole
from simulator.comparison.ranking import latest_month_numbered, next_month
from simulator.comparison.scenario import MeasuredBands
from simulator.comparison.stated_usage import BillAmount, OneBill
from simulator.usage.estimate.bills import MAX_MONTHLY_KWH

_MonthlyKwh = Annotated[Decimal, number(typed.KWH, high=MAX_MONTHLY_KWH, places=3), AS_TEXT]
_ByBand = Annotated[dict[str, _MonthlyKwh], Field(min_length=1, max_length=30)]


def _month(given: object) -> Month:
    """A month's number stands for the latest bill of that month."""
    digits = typed.normalise(str(given)[:60]).removesuffix("分").removesuffix("月")
    if len(digits) > 2:
        return typed.read_month(given)
    return latest_month_numbered(int(typed.read_number(digits, low=1, high=12, places=0)))


_Month = Annotated[Month, PlainValidator(_month, json_schema_input_type=int | str), AS_TEXT]


class LastBill(Strict):
    kwh: _MonthlyKwh | None = None
    yen: Annotated[int, whole(typed.YEN, high=10_000_000)] | None = Field(
        None, description="The total of one of the last twelve bills, in place of kwh"
    )
    kwh_by_band: _ByBand | None = Field(
        None, description="In place of kwh, where the current plan is by time of day"
    )
    month: _Month | None = Field(
        None, description="11 or 2026-11. Without it, kwh is an average month's."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if only_one(self, "kwh", "yen", "kwh_by_band") != "kwh" and self.month is None:
            raise InputError("month", Text("This field is needed."))
        # An amount is worked back at the prices of the latest bill of its month.
        month = self.month
        if self.yen is not None and month and month != latest_month_numbered(month.number):
            problem = Text(
                "An amount can be used only from the bills of %(first)s to %(last)s. "
                "For another month, give the kWh.",
                first=next_month().plus(-12),
                last=next_month().plus(-1),
            )
            raise InputError("month", problem)
        if self._total_kwh > MAX_MONTHLY_KWH:
            problem = Text("The bands come to over %(most)s kWh.", most=MAX_MONTHLY_KWH)
            raise InputError("kwh_by_band", problem)
        return self

    @property
    def _total_kwh(self) -> Decimal:
        return sum((self.kwh_by_band or {}).values(), self.kwh or Decimal(0))

    def usage(self) -> OneBill | BillAmount:
        month = self.month.number if self.month else None
        if self.yen is None:
            return OneBill(kwh=self._total_kwh, bill_month=month)
        return BillAmount(yen=self.yen, bill_month=month)

    def measured_bands(self, plan: Plan | None) -> MeasuredBands | None:
        """`plan` is the current one, which says which hours the bands are."""
        if self.kwh_by_band is None or self.month is None:
            return None
        try:
            energy = plan.version_for(self.month).tariff.energy if plan else None
        except InputError as error:
            raise InputError("bill.month", error.text) from error
        if not (plan and energy and energy.by_time_of_day):
            problem = Text("This needs a current plan that is priced by time of day.")
            raise InputError("bill.kwh_by_band", problem)
        given, names = self.kwh_by_band.keys(), set(energy.meter_names)
        if not (given == names or (energy.varies_by_month and given < names)):
            problem = Text(
                "This plan is priced by time of day. Give the kWh of each band: %(bands)s.",
                bands=", ".join(energy.meter_names),
            )
            raise InputError("bill.kwh_by_band", problem)
        return MeasuredBands(plan=plan.slug, month=str(self.month), kwh=self.kwh_by_band)
