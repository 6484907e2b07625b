"""The ways of saying how much is used. Each form gives a year of use."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db import models
from django.utils.functional import lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.form_fields import NumberField
from billing.wording import month_name
from simulator.comparison import uploads
from simulator.comparison.ranking import next_month
from simulator.forms.base import LiveForm, QuickChoiceField
from simulator.forms.site import SiteForm
from simulator.usage.estimate import bills
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import ShapedYear, YearOfUse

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
    blamed: str | None = None  # the field that gets the message if `year` refuses

    def year(self, site: SiteForm) -> YearOfUse:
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

    def year(self, site: SiteForm) -> ShapedYear:
        month = self.cleaned_data["month"]
        number = None if month == "mean" else int(month)
        return bills.year_of_one_bill(self.cleaned_data["kwh"], number, site.climate)


class YenForm(UsageForm):
    blamed = "yen"

    yen = NumberField(label=_("Amount"), units=typed.YEN, high=10_000_000, places=0)
    yen_month = QuickChoiceField(
        label=_("On the bill of"), choices=_month_choices, values=set(map(str, MONTH_NUMBERS))
    )

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.defaults = {"yen": "9,000", "yen_month": str(next_month().plus(-2).number)}
        super().__init__(data)

    def year(self, site: SiteForm) -> ShapedYear:
        plan = site.cleaned_data["current"]
        if plan is None:
            problem = Text(
                "Choose your current plan, so that the amount can be worked back to kWh."
            )
            raise InputError("yen", problem)
        this_month = next_month().plus(-1)
        months_ago = (this_month.number - int(self.cleaned_data["yen_month"])) % 12
        return bills.year_of_amount(
            self.cleaned_data["yen"],
            this_month.plus(-months_ago),
            site.climate,
            book=site.book,
            plan=plan,
            contract=site.contract,
            options=site.chosen_options,
        )


class MonthsForm(UsageForm):
    """Fields m1 to m12, by bill month."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        for number in MONTH_NUMBERS:
            self.fields[f"m{number}"] = _kwh_field(lazy(month_name, str)(number))

    def year(self, site: SiteForm) -> ShapedYear:
        return site.climate.year(tuple(self.cleaned_data.values()))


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

    def year(self, site: SiteForm) -> ShapedYear:
        people, dwelling = int(self.cleaned_data["people"]), self.cleaned_data["dwelling"]
        return bills.year_of_household(people, dwelling, site.climate)


class FileForm(UsageForm):
    blamed = "upload"

    upload = forms.CharField(
        label=_("Meter file"),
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

    def year(self, site: SiteForm) -> MeteredYear:
        climate = site.climate
        usual_day = climate.year(()).day_shapes[0]
        key, day = self.cleaned_data["upload"], self.cleaned_data["reading_day"]
        return uploads.metered_year(key, climate.area, day, climate.profile, usual_day)


USAGE_FORMS: dict[str, type[UsageForm]] = {
    Mode.BILL: BillForm,
    Mode.YEN: YenForm,
    Mode.MONTHS: MonthsForm,
    Mode.HOUSEHOLD: HouseholdForm,
    Mode.FILE: FileForm,
}
