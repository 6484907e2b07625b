"""The twelve months under the form: their bars, and a field for each."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language

from billing.engine.rounding import round_half_up
from billing.wording import month_name
from simulator.comparison.links import MONTH_FIELDS


class MonthGrid:
    """`kwh` is the year that is priced, of which `added` comes from appliances to be bought."""

    def __init__(
        self,
        values: Sequence[str],
        kwh: Sequence[Decimal],
        errors: Mapping[str, Any],
        fields: Sequence[str] = MONTH_FIELDS,
        added: Sequence[Decimal] = (),
    ) -> None:
        self.values, self._kwh, self._errors = values, kwh, errors
        self._fields, self._added = fields, added

    @classmethod
    def estimated(cls, kwh: Sequence[Decimal]) -> "MonthGrid":
        return cls([str(round_half_up(month)) for month in kwh], kwh, {})

    @property
    def cells(self) -> list[tuple[str, str, str, str]]:
        """Each month's field name, label, value and message."""
        language = get_language()
        return [
            (name, month_name(number, language), value, " ".join(self._errors.get(name, ())))
            for number, (name, value) in enumerate(zip(self._fields, self.values, strict=True), 1)
        ]

    @property
    def columns(self) -> list[tuple[str, str]]:
        language = get_language()
        return [
            (month_name(n, language), str(round_half_up(kwh)))
            for n, kwh in enumerate(self._kwh, start=1)
        ]

    @property
    def added_kwh(self) -> int:
        return sum(map(round_half_up, self._added))

    @property
    def bars(self) -> str:
        """An SVG path in a box of 120 by 100."""
        return self._path(self._kwh)

    @property
    def added_bars(self) -> str:
        return self._path(self._added)

    def _path(self, parts: Sequence[Decimal]) -> str:
        """Each part hangs from the top of its month's bar."""
        tallest = max(self._kwh, default=0) or 1
        return "".join(
            f"M{index * 10 + 1} {100 - int(100 * kwh / tallest)}h8v{int(100 * part / tallest)}h-8z"
            for index, (kwh, part) in enumerate(zip(self._kwh, parts, strict=False))
        )
