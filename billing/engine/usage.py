"""What a meter recorded over one period, rounded as it is billed."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, Self

from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text

# One Tokyo home's use by hour from 00:00. docs/estimates.md gives the source.
TYPICAL_DAY: tuple[int, ...] = (
    *(49, 34, 29, 23, 23, 23, 22, 34, 38, 37, 44, 43),
    *(38, 41, 43, 38, 43, 43, 53, 55, 56, 65, 66, 59),
)


@lru_cache(maxsize=256)
def by_half_hour(by_hour: tuple[int, ...]) -> Sequence[int]:
    """Return a day's 48 weights. A day of no use takes the typical shape."""
    return [use for use in (by_hour if any(by_hour) else TYPICAL_DAY) for _ in range(2)]


class Usage(NamedTuple):
    """It is also the simplest `Load`: figures from a bill, which are all that it can answer."""

    kwh: int
    by_band: Mapping[str, int] | None = None

    @classmethod
    def total(cls, kwh: Decimal | int) -> Self:
        if kwh < 0:
            raise InputError("kwh", Text("Use cannot be negative."))
        return cls(round_half_up(kwh))

    @classmethod
    def banded(cls, kwh_by_band: Mapping[str, Decimal] | Mapping[str, int]) -> Self:
        """Each band or season is rounded on its own, and the total is their sum (CH §10)."""
        if any(kwh < 0 for kwh in kwh_by_band.values()):
            raise InputError("kwh_by_band", Text("Use cannot be negative."))
        rounded = {band: round_half_up(kwh) for band, kwh in kwh_by_band.items()}
        return cls(sum(rounded.values()), rounded)

    def split(self, first: Decimal | int, second: Decimal | int) -> tuple["Usage", "Usage"]:
        """Split by two weights. The first part is rounded half-up, and the second is the rest."""

        def share(kwh: int) -> int:
            return round_half_up(Decimal(kwh) * first / (first + second))

        if self.by_band is None:
            part = Usage(share(self.kwh))
        else:
            part = Usage.banded({band: share(kwh) for band, kwh in self.by_band.items()})
        return part, self.minus(part)

    def split_by_season(self, summer_days: int, other_days: int) -> "Usage":
        summer, other = self.split(summer_days, other_days)
        return Usage.banded({"summer": summer.kwh, "other": other.kwh})

    def plus(self, more: "Usage") -> "Usage":
        if self.by_band is None or more.by_band is None:
            return Usage(self.kwh + more.kwh)
        mine, added = self.by_band, more.by_band
        return Usage.banded({n: mine.get(n, 0) + added.get(n, 0) for n in {**mine, **added}})

    def minus(self, part: "Usage") -> "Usage":
        if self.by_band is None or part.by_band is None:
            return Usage(self.kwh - part.kwh)
        taken = part.by_band
        return Usage.banded({band: kwh - taken.get(band, 0) for band, kwh in self.by_band.items()})

    def with_night_storage(self, kwh: Decimal | int) -> "Usage":
        """All that a separately metered storage circuit uses is night use (CH §10(4)ハ)."""
        if self.by_band is None or "night" not in self.by_band:
            problem = Text("A night-storage meter needs kWh by band, with a band named night.")
            raise InputError("night_storage_kwh", problem)
        return Usage.banded({**self.by_band, "night": self.by_band["night"] + round_half_up(kwh)})

    def in_total(self) -> "Usage":
        return self

    def in_seasons(self) -> "Usage":
        return self

    def in_bands(self, bands: object) -> "Usage":
        return self

    def in_half_hours(self) -> None:
        return None

    def in_day_shape(self) -> Sequence[int]:
        return by_half_hour(TYPICAL_DAY)
