"""The ways of saying how much is used. Each form gives a scenario's usage."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db import models
from django.utils.functional import lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.parsing import typed
from billing.parsing.form_fields import NumberField
from billing.wording import month_name
from simulator.comparison import stated_usage as stated
from simulator.comparison.links import MONTH_FIELDS, RECORDED
from simulator.comparison.ranking import next_month
from simulator.forms.base import LiveForm, QuickChoiceField
from simulator.usage.estimate import bills

MONTH_NUMBERS = range(1, 13)


class Mode(models.TextChoices):
    BILL = "bill", _("One bill's kWh")
    YEN = "yen", _("One bill's yen")
    MONTHS = "months", _("12 months")
    HOUSEHOLD = "household", _("Household")
    APPLIANCES = "appliances", _("Appliances")
    FILE = "file", _("Meter file")


class ModeForm(LiveForm):
    defaults = {"mode": Mode.BILL.value}

    mode = QuickChoiceField(
        label=_("Start from"),
        choices=lambda: Mode.choices,
        values=set(Mode.values),
        widget=forms.RadioSelect,
    )


class UsageForm(LiveForm):
    blamed: str | None = None  # This field gets the message if no year can be made from it.

    def usage(self) -> stated.StatedUsage:
        raise NotImplementedError


def _month_choices() -> list[tuple[str, str]]:
    return [(str(number), month_name(number)) for number in MONTH_NUMBERS]


def _kwh_field(label: Any) -> NumberField:
    return NumberField(label=label, units=typed.KWH, high=bills.MAX_MONTHLY_KWH, places=3)


class BillForm(UsageForm):
    defaults = {"kwh": "260", "month": "mean"}

    kwh = _kwh_field(_("Use"))
    month = QuickChoiceField(
        label=_("On the bill of"),
        choices=lambda: [("mean", gettext("Average")), *_month_choices()],
        values={"mean", *map(str, MONTH_NUMBERS)},
    )

    def usage(self) -> stated.OneBill:
        month = self.cleaned_data["month"]
        number = None if month == "mean" else int(month)
        return stated.OneBill(kwh=self.cleaned_data["kwh"], bill_month=number)


class YenForm(UsageForm):
    blamed = "yen"

    yen = NumberField(label=_("Amount"), units=typed.YEN, high=10_000_000, places=0)
    yen_month = QuickChoiceField(
        label=_("On the bill of"), choices=_month_choices, values=set(map(str, MONTH_NUMBERS))
    )

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.defaults = {"yen": "9,000", "yen_month": str(next_month().plus(-2).number)}
        super().__init__(data)

    def usage(self) -> stated.BillAmount:
        data = self.cleaned_data
        return stated.BillAmount(yen=data["yen"], bill_month=data["yen_month"])


class MonthsForm(UsageForm):
    """Fields m1 to m12, by bill month."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        for number, name in enumerate(MONTH_FIELDS, 1):
            self.fields[name] = _kwh_field(lazy(month_name, str)(number))
        self.fields[RECORDED] = forms.CharField(required=False)  # Only a call's screen sends it.

    def usage(self) -> stated.TwelveMonths:
        data = self.cleaned_data
        recorded = data[RECORDED] if data[RECORDED] in map(str, MONTH_NUMBERS) else None
        kwh = tuple(data[name] for name in MONTH_FIELDS)
        return stated.TwelveMonths(kwh=kwh, recorded_months=recorded)


class HouseholdForm(UsageForm):
    defaults = {"people": "2", "dwelling": "house"}

    people = QuickChoiceField(
        label=_("People"),
        choices=lambda: [*((str(n), str(n)) for n in range(1, 5)), ("5", gettext("5 or more"))],
        values=set("12345"),
        units=typed.COUNT,
        widget=forms.RadioSelect,
    )
    dwelling = QuickChoiceField(
        label=_("Kind of home"),
        choices=lambda: [("house", gettext("House")), ("flat", gettext("Flat"))],
        values={"house", "flat"},
        widget=forms.RadioSelect,
    )

    def usage(self) -> stated.Household:
        return stated.Household(**self.cleaned_data)


class FileForm(UsageForm):
    blamed = "upload"

    upload = forms.CharField(
        label=_("Meter file"),
        max_length=100,
        widget=forms.HiddenInput,
        error_messages={"required": _("Choose a file, or paste its cells.")},
    )
    reading_day = NumberField(
        label=_("Meter reading day"),
        help_text=_("The day of the month on your bill. Left empty, calendar months are used."),
        units=typed.DAYS,
        low=1,
        high=31,
        places=0,
        required=False,
    )

    def usage(self) -> stated.MeterFile:
        return stated.MeterFile(**self.cleaned_data)


USAGE_FORMS: dict[str, type[UsageForm]] = {
    Mode.BILL: BillForm,
    Mode.YEN: YenForm,
    Mode.MONTHS: MonthsForm,
    Mode.HOUSEHOLD: HouseholdForm,
    Mode.FILE: FileForm,
}
