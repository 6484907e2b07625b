"""The pages about meter readings."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from simulator.calculators.tool import Section, page
from simulator.forms.layout.common_fields import (
    DAYS,
    MONTHS,
    NEXT_READING_DAY,
    PREVIOUS_READING_DAY,
    SIZE,
    TEXT,
    day,
    equipment,
    kwh,
    method,
)
from simulator.forms.layout.nodes import Entry, Group, Rows, Tick, Words, among

_MEASURED = _("Use measured")
_ANNOUNCED = _("Announced reading day")


def _spans(name: str, label: Words) -> Rows:
    return Rows(
        name,
        label,
        hint=_("Give the size only where it changed."),
        of=(Entry("days", _("Length"), unit=DAYS), Entry("size", SIZE)),
        add=_("Add a part"),
        limit=24,
        needed=True,
    )


METER_READING = page(
    "meter-reading",
    _("kWh and maximum demand from the dials, with multipliers and a replaced meter."),
    Rows(
        "meters",
        _("Meters"),
        hint=_("After a replacement, give the old meter and the new one."),
        of=(
            Entry("previous", _("Previous reading")),
            Entry("current", _("This reading")),
            Entry("multiplier", _("Multiplier")),
            Entry("demand", _("Demand reading")),
            Entry("digits", _("Digits on the dial"), hint=_("Only if it went past zero.")),
        ),
        add=_("Add a meter"),
        limit=10,
        needed=True,
    ),
    example={
        "meters": [
            {"previous": "1200.5", "current": "1250.0", "multiplier": 60, "demand": "1.25"},
            {"previous": 0, "current": "20.5", "multiplier": 60, "demand": "1.40"},
        ]
    },
)

READING_DAY = page(
    "reading-day",
    _("Which day counts when nobody was in, or the contract is 500 kW or more."),
    day("announced", _ANNOUNCED),
    day("visited_on", _("Day of a visit with nobody in")),
    Entry("high_voltage_kw", _("High-voltage contract"), unit="kW", width="wide"),
    example={"announced": "2026-08-18", "high_voltage_kw": 500},
)

MISSED_READING = page(
    "missed-reading",
    _("What is billed for a month that was not read, and how the next reading settles it."),
    Group(
        "",
        _("The last reading"),
        of=(
            kwh("previous_kwh", _MEASURED),
            Entry("previous_months", _("Time covered"), unit=MONTHS),
        ),
    ),
    Group(
        "",
        _("The next reading, once it is known"),
        of=(kwh("next_kwh", _MEASURED), Entry("months", _("Time covered"), unit=MONTHS)),
    ),
    example={"previous_kwh": 300, "previous_months": 1, "next_kwh": 701, "months": 2},
)

SHIFTED_READING = page(
    "shifted-reading",
    _("The use to bill when the meter was read before or after the announced day."),
    kwh("kwh", _MEASURED),
    day("previous_reading_day", PREVIOUS_READING_DAY),
    day("reading_day", _ANNOUNCED),
    day("read_on", _("Day it was really read")),
    example={
        "kwh": 330,
        "previous_reading_day": "2026-06-10",
        "reading_day": "2026-07-10",
        "read_on": "2026-07-13",
    },
)

FIRST_READING = page(
    "first-reading",
    _("Splits the first reading when supply began just before a reading day."),
    kwh("kwh", _MEASURED),
    day("supply_start", _("First day of supply")),
    day("reading_day", _("Reading day that was skipped")),
    day("next_reading_day", NEXT_READING_DAY),
    example={
        "kwh": 350,
        "supply_start": "2026-06-05",
        "reading_day": "2026-06-10",
        "next_reading_day": "2026-07-10",
    },
)

SPLIT_READING = page(
    "split-reading",
    _("Shares one reading among parts that are billed apart."),
    kwh("kwh", _MEASURED),
    _spans("spans", _("The parts, in order")),
    example={"kwh": 1000, "spans": [{"days": 10, "size": 60}, {"days": 20, "size": 90}]},
)

AGREED_USAGE = page(
    "agreed-usage",
    _("The five ways to agree on the use when a meter was faulty."),
    method(
        _("Work it out from"),
        ("past", _("Past use")),
        ("equipment", _("Equipment and its hours")),
        ("new", _("The new meter")),
        ("reference", _("A reference meter")),
        ("error", _("The meter's known error")),
    ),
    Group(
        "past_use",
        of=(
            kwh("kwh", _MEASURED, hint=_("Last month, this month last year, or three months.")),
            _spans("measured", _("Days measured")),
            _spans("agreed", _("Days to be agreed")),
        ),
        when=among("method", "past"),
        needed=True,
    ),
    equipment(
        Entry("hours", _("Hours of use, each"), unit="h"),
        when=among("method", "equipment"),
        needed=True,
    ),
    Group(
        "new_meter",
        of=(
            kwh("kwh", _MEASURED, width="wide"),
            Entry("days", _("Days measured"), unit=DAYS),
            Entry("agreed_days", _("Days to be agreed"), unit=DAYS),
        ),
        when=among("method", "new"),
        needed=True,
    ),
    kwh("reference_meter_kwh", _MEASURED, when=among("method", "reference"), needed=True),
    Group(
        "meter_error",
        of=(
            kwh("kwh", _MEASURED),
            Entry(
                "percent",
                _("Error of the meter"),
                unit="%",
                attrs=TEXT,
                hint=_("Negative if it ran slow."),
            ),
            day("raised_on", _("Day it was raised"), hint=_("If nobody knows when it began.")),
        ),
        when=among("method", "error"),
        needed=True,
    ),
    example={
        "past_use": {"kwh": 920, "measured": [{"days": 92}], "agreed": [{"days": 31}]},
        "equipment": [{"kind": "input", "rating": 1200, "count": 2, "hours": 120}],
        "new_meter": {"kwh": 150, "days": 15, "agreed_days": 31},
        "reference_meter_kwh": 305,
        "meter_error": {"kwh": 330, "percent": 10},
    },
)

OUTAGE_DAYS = page(
    "outage-days",
    _("Which of a period's outages count towards the discount."),
    Rows(
        "outages",
        _("Outages"),
        of=(
            day("day", _("Day of the outage")),
            Entry("minutes", _("Length of the outage"), unit=pgettext_lazy("unit", "min")),
            day("works_notified_on", _("For works: day of notice")),
            Tick("customers_fault", _("The customer caused it")),
        ),
        add=_("Add an outage"),
        limit=31,
        needed=True,
    ),
    example={
        "outages": [
            {"day": "2026-08-12", "minutes": 90, "works_notified_on": "2026-08-01"},
            {"day": "2026-08-20", "minutes": 75},
        ]
    },
)

SECTION = Section(
    "meter-readings",
    _("Meter readings"),
    _("From the dials to the kWh that is billed, also when a reading went wrong."),
    (
        METER_READING,
        READING_DAY,
        MISSED_READING,
        SHIFTED_READING,
        FIRST_READING,
        SPLIT_READING,
        AGREED_USAGE,
        OUTAGE_DAYS,
    ),
)
