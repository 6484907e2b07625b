"""Use and maximum demand from what the meters show (HV §24, §26; CH §10)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.rounding import ZERO, round_half_up
from billing.engine.text import Text
from billing.engine.working import Step, Working, plain

FIRST_OF_THE_MONTH_FROM_KW = 500


class Meter(NamedTuple):
    previous: Decimal
    current: Decimal
    multiplier: Decimal = Decimal(1)
    demand: Decimal | None = None
    digits: int | None = None  # The dial's number of whole digits reveals a rollover past zero.

    def _read(self, shown: Decimal) -> Decimal:
        """Without a multiplier, a meter is read to the whole unit below (HV §26(3))."""
        return Decimal(int(shown)) if self.multiplier == 1 else shown

    @property
    def kwh(self) -> Decimal:
        if self.digits and max(self.previous, self.current) >= 10**self.digits:
            raise InputError("meters", Text("A reading has more digits than the meter."))
        advance = self._read(self.current) - self._read(self.previous)
        if self.current < self.previous:
            if self.digits is None:
                problem = Text(
                    "This reading is below the last one. "
                    "If the meter went past zero, give its number of digits."
                )
                raise InputError("meters", problem)
            advance += 10**self.digits
        return advance * self.multiplier

    @property
    def demand_kw(self) -> Decimal | None:
        return None if self.demand is None else self._read(self.demand) * self.multiplier


def metered_use(meters: Sequence[Meter]) -> Working:
    """Add up the meters' use and take the largest demand, as after a replacement (HV §26(7))."""
    steps = [
        Step(
            Text(
                "From %(previous)s to %(current)s, × %(multiplier)s",
                previous=meter.previous,
                current=meter.current,
                multiplier=meter.multiplier,
            ),
            plain(meter.kwh),
            "kWh",
            "HV §26(1)",
        )
        for meter in meters
    ]
    kwh = round_half_up(sum((meter.kwh for meter in meters), ZERO))
    steps.append(Step(Text("Use to be billed"), kwh, "kWh", "HV §26(7)イ", "kwh"))
    if demands := [meter.demand_kw for meter in meters if meter.demand_kw is not None]:
        peak = round_half_up(max(demands))
        steps.append(Step(Text("Maximum demand"), peak, "kW", "HV §26(2)", "maximum_demand_kw"))
    return Working(tuple(steps))


def reading_day(
    announced: date, *, high_voltage_kw: Decimal | None = None, visited_on: date | None = None
) -> Working:
    """A shifted or skipped reading counts as made on the day announced (HV §24, SE §23)."""
    if high_voltage_kw is not None and high_voltage_kw >= FIRST_OF_THE_MONTH_FROM_KW:
        day, clause = announced.replace(day=1), "HV §24(1)"
    elif visited_on:
        day, clause = visited_on, "HV §24(2)"
    else:
        day, clause = announced, "HV §24(5)–(7)"
    return Working((Step(Text("Day that counts as the reading"), day, "", clause, "reading_day"),))
