"""Decides whether figures with no unit are kWh or Wh."""

import re
from collections.abc import Collection, Sequence
from statistics import median_low

from billing.engine.load import UNITS_A_KWH
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW
from billing.parsing.budget import spend
from simulator.usage.meter.columns import Role
from simulator.usage.meter.readings import Resolution
from simulator.usage.meter_files.amounts import UNLIKELY_KW, hours_in
from simulator.usage.meter_files.roles import Meaning
from simulator.usage.meter_files.spellings import tidy
from simulator.usage.meter_files.stamps import Stamps

_BUSY_KW = 5  # This is too much for a home's usual reading. As Wh, less would be too little.
_AISEG_STAMP = re.compile(r"[0-9]{10,12}\+0900")


def is_aiseg(stamps: Stamps, columns: Collection[int]) -> bool:
    """AiSEG2 writes each interval's Wh. Others use its word for the use, but not its stamps."""
    table = stamps.table
    heads = {tidy(table.head(column)) for column in columns}
    if any(map(_AISEG_STAMP.fullmatch, table.sample(stamps.column))):
        return not heads.isdisjoint(("主幹買電", "主幹売電", "使用電力量"))
    is_dated_alike = tidy(table.head(stamps.column)) == "計測日時"
    return is_dated_alike and not heads.isdisjoint(("主幹買電", "主幹売電"))


def flows_of_a_home(named: Collection[Meaning]) -> set[Role]:
    """受電 is a high-voltage customer's word, so its figures may be as large as they look."""
    return set() if any("受電" in each.word for each in named) else {each.role for each in named}


def usual_kw(units: Sequence[int], resolution: Resolution) -> int:
    """The usual reading's power, if the figures are kWh. A long column is sampled."""
    sample = units[:: len(units) // 100 | 1]
    spend(len(sample) * 0.2)
    usual = median_low([each for each in sample if each > 0] or [0])
    return int(usual / hours_in(resolution) / UNITS_A_KWH)


def is_busy(units: Sequence[int], resolution: Resolution) -> bool:
    return usual_kw(units, resolution) >= _BUSY_KW


def are_wh(
    units: Sequence[int], resolution: Resolution, flows: set[Role], *, is_running: bool
) -> bool:
    """Whether whole numbers are too large for kWh. A lone column of use could be a factory's."""
    if not (is_running or flows - {Role.USED}) or not is_busy(units, resolution):
        return False
    if max(units) > UNLIKELY_KW * hours_in(resolution) * UNITS_A_KWH:
        return True
    is_monitor = resolution.per_day > 0 and (is_running or flows > {Role.BOUGHT})
    return is_monitor and usual_kw(units, resolution) >= LOW_VOLTAGE_LIMIT_KW


def is_large_for_kwh(units: Sequence[int], resolution: Resolution, *, are_whole: bool) -> bool:
    """Whether to say that kWh were assumed. Wh are seldom written with decimals, or by month."""
    least = _BUSY_KW if are_whole and resolution.per_day else LOW_VOLTAGE_LIMIT_KW
    return usual_kw(units, resolution) >= least
