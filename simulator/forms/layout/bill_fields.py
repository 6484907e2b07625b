"""The fields that every form for a bill has, whichever prices it uses."""

from collections.abc import Mapping
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.engine.charges.bands import band_name
from billing.wording import say
from simulator.forms.layout.common_fields import (
    BANDS,
    DAYS,
    PREVIOUS_READING_DAY,
    READING_DAY,
    TEXT,
    USE,
    YEN_PER_KWH,
    day,
    folded,
    kwh,
    month,
    span,
    yen,
)
from simulator.forms.layout.nodes import Condition, Entry, Group, Node, Tick, among, only_if

BILL_MONTH = month(
    "month", _("Bill month"), hint=_("The month of the closing reading."), needed=True
)
POWER_FACTOR = Entry("power_factor", _("Power factor"), unit="%")
PRINTED_UNIT = Entry(
    "unit",
    _("Adjustment unit on the bill"),
    hint=_("Optional. As printed, with its minus sign or ▲. It already holds the subsidy."),
    unit=YEN_PER_KWH,
    attrs=TEXT,
    width="wide",
)
LEVY_UNIT = Entry("levy", _("Levy unit on the bill"), unit=YEN_PER_KWH, width="wide")
_SEASONS = (kwh("summer", _("July to September")), kwh("other", _("Other months")))
Bands = Mapping[str, Condition]  # This maps each time band to when it is asked for.


def reading_days(*, may_be_moved: bool, **more: Any) -> Group:
    days = (day("start", PREVIOUS_READING_DAY), day("end", READING_DAY))
    moved = (
        Tick("moved", _("The previous reading was not on its scheduled day"), steers=True),
        day("scheduled_start", _("Scheduled reading day"), when=among("moved", "on"), needed=True),
    )
    return Group("period", of=days + moved if may_be_moved else days, blame="end", **more)


def block_adjustment(when: Condition) -> Entry:
    label = _("Adjustment on the minimum charge")
    return yen("block_adjustment", label, attrs=TEXT, width="wide", when=when)


def _in_bands(bands: Bands) -> Condition:
    return lambda picked: any(asked(picked) for asked in bands.values())


def _by_band(bands: Bands) -> list[Node]:
    return [
        kwh(name, capfirst(say(band_name(name))), when=when, needed=name in BANDS)
        for name, when in bands.items()
    ]


def use(bands: Bands, *, seasonal: Condition, **more: Any) -> tuple[Node, ...]:
    banded, by_season = _in_bands(bands), among("by_season", "on")
    return (
        Tick("by_season", _("The meter gave each season's kWh"), steers=True, when=seasonal),
        kwh("kwh", USE, when=lambda picked: not (banded(picked) or by_season(picked)), **more),
        Group("kwh_by_band", USE, of=_SEASONS, when=by_season, needed=True, stands_for=["kwh"]),
        Group("kwh_by_band", USE, of=_by_band(bands), when=banded, needed=True, stands_for=["kwh"]),
        kwh(
            "night_storage_kwh",
            _("Night-storage circuit's own meter"),
            when=bands.get("night", only_if(False)),
        ),
    )


def unusual(*changes: Node, bands: Bands | None, power: bool) -> tuple[Node, ...]:
    """Return the fields for an unusual month. `bands` is None if there is no meter."""
    banded, by_season = _in_bands(bands or {}), among("by_season", "on")
    before = _("Use before that day, if it was read")
    change = (
        day("on", _("Day of the change"), width="wide"),
        *changes,
        Entry("power_factor", _("New power factor"), unit="%", when=only_if(power)),
        Tick("by_agreement", _("It was agreed, with no new equipment"), when=only_if(power)),
        kwh(
            "kwh_before",
            before,
            width="wide",
            when=lambda p: bands is not None and not (banded(p) or by_season(p)),
        ),
        Group("kwh_by_band_before", before, of=_SEASONS, when=by_season),
        Group("kwh_by_band_before", before, of=_by_band(bands or {}), when=banded),
        Entry("outage_days", _("Days of outage from that day on"), unit=DAYS, width="wide"),
    )
    return (
        folded(
            _("Moving in or out"),
            day("supply_start", _("Day of moving in")),
            day("supply_end", _("Day of moving out")),
        ),
        folded(_("A change within the period"), *change, name="change"),
        folded(
            _("Outages, suspension and levy relief"),
            Entry("outage_days", _("Days of outage"), unit=DAYS),
            Entry("levy_relief_percent", _("Levy relief"), unit="%"),
            span("suspension", _("Day supply stopped"), _("Day it came back")),
            Tick("alarm_only", _("Only for an alarm or a time signal"), when=only_if(power)),
        ),
    )
