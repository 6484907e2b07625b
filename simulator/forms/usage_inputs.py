"""The ways of saying how much is used. Each form gives a scenario's usage."""

from collections.abc import Mapping
from decimal import Decimal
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
from simulator.comparison.links import KNOWN_FIELDS, MONTH_FIELDS, RECORDED
from simulator.comparison.ranking import next_month
from simulator.forms.base import LiveForm, QuickChoiceField, RoughField, such_as_lazily
from simulator.usage.estimate import bills
from simulator.usage.meter.remarks import Stamp

MONTH_NUMBERS = range(1, 13)


class Mode(models.TextChoices):
    BILL = "bill", _("kWh")
    YEN = "yen", _("Yen")
    HOUSEHOLD = "household", _("Household")
    APPLIANCES = "appliances", _("Appliances")
    MONTHS = "months", _("12 months")
    FILE = "file", _("File")


def last_bill_month() -> int:
    """Return the number of the month whose bill everyone has received."""
    return next_month().plus(-2).number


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
    figure: str | None = None  # On the public page, this field's default is only an example.

    @classmethod
    def changed_in(cls, data: Mapping[str, Any], *, examples: bool) -> list[tuple[str, str]]:
        """Return what was entered in a way that is not the chosen one, without making its form."""
        usual = dict(cls.usual_values())
        if examples:
            usual |= {"kwh": "", "yen": ""}
            usual |= {} if data.get("kwh") else {"month": str(last_bill_month())}
        names = [name for name in cls.field_names() if name in data]
        if any(data[name] != usual.get(name, "") for name in names):
            return [(name, data[name]) for name in names if data[name] or name in usual]
        return []

    @classmethod
    def usual_values(cls) -> Mapping[str, str]:
        return cls.defaults

    @classmethod
    def field_names(cls) -> list[str]:
        return list(cls.base_fields)

    def as_example(self) -> None:
        """Let the figure be left empty, and then work with its default."""
        if self.figure:
            self.fields[self.figure].required = False
            such_as = such_as_lazily(self.defaults[self.figure])
            self.fields[self.figure].widget.attrs["placeholder"] = such_as

    @property
    def is_example(self) -> bool:
        return self.figure is not None and self.cleaned_data.get(self.figure) is None

    def usage(self) -> stated.StatedUsage:
        raise NotImplementedError


# Each call of `lazy` makes a class, so it is not left to a request.
_month_name_lazily = lazy(month_name, str)


def _month_choices() -> list[tuple[str, str]]:
    return [(str(number), month_name(number)) for number in MONTH_NUMBERS]


def _kwh_field(label: Any, *, required: bool = True) -> NumberField:
    high = bills.MAX_MONTHLY_KWH
    return RoughField(label=label, units=typed.KWH, high=high, places=3, required=required)


class BillForm(UsageForm):
    defaults = {"kwh": "260", "month": "mean"}
    figure = "kwh"

    kwh = _kwh_field(_("Use"))
    month = QuickChoiceField(
        label=_("On the bill of"),
        choices=lambda: [("mean", gettext("Average")), *_month_choices()],
        values={"mean", *map(str, MONTH_NUMBERS)},
    )

    def usage(self) -> stated.OneBill:
        if self.is_example:
            return stated.OneBill(kwh=self.defaults["kwh"])
        month = self.cleaned_data["month"]
        number = None if month == "mean" else int(month)
        return stated.OneBill(kwh=self.cleaned_data["kwh"], bill_month=number)


class YenForm(UsageForm):
    blamed = figure = "yen"

    yen = RoughField(label=_("Amount"), units=typed.YEN, high=10_000_000, places=0)
    yen_month = QuickChoiceField(
        label=_("On the bill of"), choices=_month_choices, values=set(map(str, MONTH_NUMBERS))
    )

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.defaults = self.usual_values()
        super().__init__(data)

    @classmethod
    def usual_values(cls) -> Mapping[str, str]:
        return {"yen": "9,000", "yen_month": str(last_bill_month())}

    def usage(self) -> stated.BillAmount:
        data = self.cleaned_data
        yen = self.defaults["yen"] if self.is_example else data["yen"]
        return stated.BillAmount(yen=yen, bill_month=data["yen_month"])


class MonthsForm(UsageForm):
    """Fields m1 to m12, by bill month."""

    blamed = "as_metered"

    # These are the estimates that the fields were filled with. A month that differs was typed.
    estimates = forms.CharField(widget=forms.HiddenInput, required=False, max_length=200)
    from_example = forms.BooleanField(widget=forms.HiddenInput, required=False)
    as_metered = forms.BooleanField(
        label=_("Keep the times of day from my meter file"), required=False
    )

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        for number, name in enumerate(MONTH_FIELDS, 1):
            self.fields[name] = _kwh_field(_month_name_lazily(number))
        self.fields[RECORDED] = forms.CharField(required=False)  # Only a call's screen sends it.

    @classmethod
    def field_names(cls) -> list[str]:
        return [*MONTH_FIELDS, RECORDED, *cls.base_fields]

    @staticmethod
    def untyped_in(data: Mapping[str, Any]) -> list[str]:
        """Name the fields that are empty, or still hold their estimate."""
        estimates = dict(zip(MONTH_FIELDS, data.get("estimates", "").split(), strict=False))
        return [name for name in MONTH_FIELDS if data.get(name, "") in ("", estimates.get(name))]

    @property
    def is_example(self) -> bool:
        return self.cleaned_data["from_example"] and len(self.untyped_in(self.data)) == 12

    def usage(self) -> stated.TwelveMonths:
        data = self.cleaned_data
        recorded = data[RECORDED] if data[RECORDED] in map(str, range(13)) else None
        if data["estimates"]:
            recorded = 12 - len(self.untyped_in(self.data))
        kwh = tuple(data[name] for name in MONTH_FIELDS)
        return stated.TwelveMonths(kwh=kwh, recorded_months=recorded)


class KnownMonthsForm(LiveForm):
    """Fields k1 to k12: bills that replace those months of an estimate or a file."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        for number, name in enumerate(KNOWN_FIELDS, 1):
            if data.get(name):  # Most requests have none, and a field takes time to make.
                self.fields[name] = _kwh_field(_month_name_lazily(number), required=False)

    def months(self) -> dict[int, Decimal] | None:
        given = ((number, self.cleaned_data.get(n)) for number, n in enumerate(KNOWN_FIELDS, 1))
        return {number: kwh for number, kwh in given if kwh is not None} or None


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
    stamps = QuickChoiceField(
        label=_("A time in the file, such as 13:00, marks"),
        choices=lambda: [
            ("", _("Decide for me")),
            (Stamp.START.value, _("The start: use from 13:00")),
            (Stamp.END.value, _("The end: use until 13:00")),
        ],
        values=set(Stamp),
        required=False,
    )

    def usage(self) -> stated.MeterFile:
        stamps = self.cleaned_data["stamps"] or None
        return stated.MeterFile(**self.cleaned_data | {"stamps": stamps})


USAGE_FORMS: dict[str, type[UsageForm]] = {
    Mode.BILL: BillForm,
    Mode.YEN: YenForm,
    Mode.MONTHS: MonthsForm,
    Mode.HOUSEHOLD: HouseholdForm,
    Mode.FILE: FileForm,
}
