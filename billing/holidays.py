from datetime import date
from functools import lru_cache

import jpholiday


@lru_cache(maxsize=128)
def national_holidays(year: int) -> frozenset[date]:
    """Return a whole year's holidays, because jpholiday is slow when asked day by day."""
    return frozenset(day for day, _name in jpholiday.year_holidays(year))
