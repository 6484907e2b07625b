"""Half-hour readings as a request gives them."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated

from pydantic import BeforeValidator, Field, field_validator

from billing.engine.errors import InputError
from billing.engine.load import UNITS_A_KWH, HalfHours
from billing.engine.periods import SLOTS_A_DAY
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.holidays import national_holidays
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Day, Strict, number

MOST_DAYS = 400
_Reading = Annotated[Decimal, number(typed.KWH, high=100_000), AS_TEXT]


def _in_one_list(given: object) -> object:
    """A list for each day is read too."""
    if isinstance(given, list) and all(
        isinstance(day, list) and len(day) == SLOTS_A_DAY for day in given
    ):
        return [kwh for day in given for kwh in day]
    return given


class GivenHalfHours(Strict):
    start: Day = Field(description="The first day. Its first value is for 00:00 to 00:30.")
    kwh: Annotated[
        list[_Reading],
        Field(max_length=MOST_DAYS * SLOTS_A_DAY, fail_fast=True),
        BeforeValidator(_in_one_list),
    ]

    @field_validator("kwh")
    @classmethod
    def _is_whole_days(cls, kwh: list[Decimal]) -> list[Decimal]:
        if not kwh or len(kwh) % SLOTS_A_DAY:
            problem = Text("Give 48 values for each day. There are %(count)s.", count=len(kwh))
            raise InputError("", problem)
        return kwh

    @cached_property
    def load(self) -> HalfHours:
        units = [round_half_up(kwh * UNITS_A_KWH) for kwh in self.kwh]
        return HalfHours(self.start, units, national_holidays)
