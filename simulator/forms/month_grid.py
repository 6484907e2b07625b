"""The twelve months under the form: always shown, and always editable."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language

from billing.engine.rounding import round_half_up
from billing.wording import month_name
from simulator.comparison.links import MONTH_FIELDS


class MonthGrid:
    def __init__(
        self, values: Sequence[str], kwh: Sequence[Decimal], errors: Mapping[str, Any]
    ) -> None:
        self.values, self._kwh, self._errors = values, kwh, errors

    @classmethod
    def estimated(cls, kwh: Sequence[Decimal]) -> "MonthGrid":
        return cls([str(round_half_up(month)) for month in kwh], kwh, {})

    @property
    def cells(self) -> list[tuple[str, str, str, str]]:
        """Each month's field name, label, value and message."""
        language = get_language()
        return [
            (name, month_name(number, language), value, " ".join(self._errors.get(name, ())))
            for number, (name, value) in enumerate(zip(MONTH_FIELDS, self.values, strict=True), 1)
        ]

    @property
    def bars(self) -> str:
        """An SVG path in a box of 120 by 100."""
        tallest = max(self._kwh, default=0) or 1
        return "".join(
            f"M{index * 10 + 1} 100v-{int(100 * kwh / tallest)}h8V100z"
            for index, kwh in enumerate(self._kwh)
        )
