"""Settles what was bought, where a file gives the home's use but has no column for it."""

import re

from billing.engine.errors import InputError
from billing.engine.load import UNITS_A_KWH
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import refusal
from simulator.usage.meter.columns import Role
from simulator.usage.meter.readings import Resolution
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.roles import is_whole_use
from simulator.usage.meter_files.series import Series

_BILLED = re.compile("ご(?:使用|利用)")  # A retailer's word means what its meter measured.
_ON_A_BILL = re.compile("(?:電気)?の?(?:使用|利用)|usage")
_SIGNS = {Role.USED: 1, Role.GENERATED: -1, Role.SOLD: 1, Role.CHARGED: 1, Role.DISCHARGED: -1}
_SOURCES = {Role.GENERATED, Role.DISCHARGED, Role.OTHER_SOURCE}
_KEPT = {Role.BOUGHT, Role.SOLD, Role.GENERATED, Role.USED}
_ROUNDING = UNITS_A_KWH // 5  # Each column may be rounded to 0.1 kWh.


def with_bought(series: Series) -> Series:
    flows = series.flows
    if flows.get(Role.BOUGHT) or Role.USED not in flows:
        return _reading_only(series, _KEPT)
    active = {role for role, units in flows.items() if any(units.values())}
    words = " ".join(column.word for column in series.columns if column.role is Role.USED)
    if _BILLED.search(words) or not active & {*_SOURCES, Role.SOLD}:
        return _reading_only(series.recast(Role.USED, Role.BOUGHT), _KEPT)
    if _is_use_bought(series, words, active):
        series = series._replace(remarks=series.remarks | Remark.USE_AS_BOUGHT)
        return _reading_only(series.recast(Role.USED, Role.BOUGHT), _KEPT)
    if Role.OTHER_SOURCE in active or (Role.CHARGED in flows) != (Role.DISCHARGED in flows):
        raise _unknown(Text("A battery, a car or a fuel cell also supplies the home."))
    if Role.SOLD not in flows and series.resolution.per_day <= 1:
        raise _unknown(Text("A day's or a month's use and generation do not show what was sold."))
    if Role.SOLD in active and Role.GENERATED not in active:
        raise _unknown(Text("Power was sold, but the file does not give the generation."))
    if not is_whole_use(words) and not _is_plainly_whole(series, Role.GENERATED):
        raise _unknown(Text("The use may or may not include the home's own power."))
    return _worked_out(_reading_only(series, set(_SIGNS)))


def _is_use_bought(series: Series, words: str, active: set[Role]) -> bool:
    """Whether the use of a home with its own power is nonetheless what it bought."""
    if not active & _SOURCES:
        is_whole = is_whole_use(words) and not _ON_A_BILL.match(words)
        return not (is_whole and _is_plainly_whole(series, Role.SOLD))
    if active - _KEPT:
        return False
    if series.resolution is Resolution.MONTH:  # An owner copies bills, which are never in Wh.
        is_in_wh = series.remarks & (Remark.WATT_HOURS | Remark.WH_ASSUMED)
        return _ON_A_BILL.match(words) is not None and not is_in_wh
    has_times = series.resolution.per_day > 1
    return has_times and not is_whole_use(words) and not _is_plainly_whole(series, Role.GENERATED)


def _reading_only(series: Series, roles: set[Role]) -> Series:
    return series._replace(
        flows={role: units for role, units in series.flows.items() if role in roles},
        columns=tuple(c if c.role in roles else c._replace(role=None) for c in series.columns),
    )


def _is_plainly_whole(series: Series, sunshine: Role) -> bool:
    """A home always uses something, whereas in sunshine it often buys nothing."""
    used, own = series.flows[Role.USED], series.flows.get(sunshine, {})
    sunny = [used[at] for at, units in own.items() if units and at in used]
    return series.resolution.per_day > 1 and sunny.count(0) * 10 <= len(sunny)


def _worked_out(series: Series) -> Series:
    flows = series.flows
    spend(len(flows[Role.USED]) * len(flows) * 0.4, memory=len(flows[Role.USED]) * 200)
    net = flows[Role.USED]
    for role in flows.keys() - {Role.USED}:
        sign, units = _SIGNS[role], flows[role]
        net = {at: use + sign * units[at] for at, use in net.items() if at in units}
    found = {Role.BOUGHT: {at: max(use, 0) for at, use in net.items()}}
    if Role.SOLD not in flows:
        found[Role.SOLD] = {at: max(-use, 0) for at, use in net.items()}
    elif sum(use < -_ROUNDING for use in net.values()) * 50 > len(net):
        raise _unknown(Text("The use, the generation and the power sold do not add up."))
    remark = Remark.WORKED_OUT if Role.SOLD in flows else Remark.NETTED
    return series._replace(flows=flows | found, remarks=series.remarks | remark)


def _unknown(cause: Text) -> InputError:
    problem = Text(
        "The file does not say how much power was bought, and it cannot be worked out. %(cause)s "
        "Give a column headed 買電量 (bought).",
        cause=cause,
    )
    return refusal(problem)
