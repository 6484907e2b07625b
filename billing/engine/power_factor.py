"""The power factor (力率): its weighted average, and what it does to the basic charge."""

from decimal import Decimal
from enum import StrEnum

from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.engine.working import Step, Working

STANDARD_PERCENT = 85
LIGHTING_PERCENT = 90


class PowerFactorRule(StrEnum):
    """Both are customary: none of the terms prices the power factor."""

    LOW_VOLTAGE = "low-voltage"
    HIGH_VOLTAGE = "high-voltage"

    def percent_added(self, power_factor: int) -> int:
        """Return the percent that is added to the basic charge. It is negative for a discount."""
        points = STANDARD_PERCENT - power_factor
        if self is PowerFactorRule.HIGH_VOLTAGE or points == 0:
            return points
        return 5 if points > 0 else -5

    @property
    def explanation(self) -> Text:
        if self is PowerFactorRule.HIGH_VOLTAGE:
            return Text("A customary rule: one percent of the basic charge for each point from 85.")
        return Text("A customary rule: five percent off the basic charge above 85, five on below.")


def weighted_power_factor(
    heaters: Decimal, at_90: Decimal, at_80: Decimal, *, lighting: bool
) -> Working:
    """Work out the weighted average (SE App. 5), and check it against the level in SE §33(1)."""
    total = heaters + at_90 + at_80
    if not total:
        raise InputError("heaters", Text("Give the capacity of at least one kind of equipment."))
    percent = round_half_up((100 * heaters + 90 * at_90 + 80 * at_80) / total)
    required = LIGHTING_PERCENT if lighting else STANDARD_PERCENT
    return Working(
        (
            Step(Text("Heaters, counted at 100"), heaters, "W"),
            Step(Text("Equipment counted at 90"), at_90, "W"),
            Step(Text("Equipment counted at 80"), at_80, "W"),
            Step(Text("Weighted power factor"), percent, "%", "SE App. 5", "power_factor"),
            Step(Text("Power factor to be kept"), required, "%", "SE §33(1)"),
            Step(Text("High enough"), percent >= required, name="sufficient"),
        )
    )
