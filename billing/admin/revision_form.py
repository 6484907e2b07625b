"""What every way to a draft asks: when the new prices start, and how far to trust them."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import check_first_day
from billing.models import PriceVersion
from billing.parsing import form_fields
from billing.wording import say


def first_month_field(**options: Any) -> forms.Field:
    return form_fields.MonthField(
        label=capfirst(_("first bill month")),
        help_text=_("The month of the first bill at the new prices."),
        **options,
    )


def first_day_field() -> forms.Field:
    return form_fields.DateField(
        label=capfirst(_("first day of use")),
        help_text=_("Only if the retailer splits a bill by days when its prices change."),
        required=False,
    )


def grade_field() -> forms.Field | None:
    return PriceVersion._meta.get_field("grade").formfield(
        help_text=_("Where the new prices come from. “Official prices” means the supply terms.")
    )


class RevisionForm(forms.Form):
    first_month = first_month_field(initial=lambda: Month.of(timezone.localdate()).plus(1))
    first_day = first_day_field()
    grade = grade_field()

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        try:
            if month := given.get("first_month"):
                check_first_day(given.get("first_day"), month)
        except InputError as error:
            self.add_error("first_day", say(error.text))
        return given
