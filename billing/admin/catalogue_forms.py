"""The forms for price versions."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import Model
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.admin.revision_form import first_day_field, first_month_field, grade_field
from billing.models import Plan, PriceVersion
from billing.parsing import form_fields, typed
from billing.parsing.lists import items_of
from billing.prices.price_list import SECTIONS, field_label
from billing.wording import say


class UnconfirmedForm(forms.ModelForm):
    """The model keeps a list of field names as text. The clerk ticks their labels."""

    unconfirmed = forms.MultipleChoiceField(
        label=capfirst(_("fields seen in no source")),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = self.initial["unconfirmed"] = items_of(self.instance.unconfirmed)
        if isinstance(field := self.fields.get("unconfirmed"), forms.MultipleChoiceField):
            # Stored names come first, so that saving does not reorder or lose any.
            stored = {name: say(field_label(name)) for name in names}
            field.choices = list((stored | dict(self.labels())).items())

    def labels(self) -> Mapping[str, object]:
        raise NotImplementedError

    def clean_unconfirmed(self) -> str:
        return ", ".join(self.cleaned_data["unconfirmed"])


class DraftForm(UnconfirmedForm):
    per_10_amperes = form_fields.NumberField(
        label=_("Fill from the 10 A price"),
        help_text=_(
            "On saving, this prices every size in the table (10 to 60 A, if it is empty) "
            "in proportion, rounded to the sen. A price that you type below is kept."
        ),
        units=typed.YEN,
        high=100_000,
        required=False,
    )
    first_day = first_day_field()

    def labels(self) -> Mapping[str, object]:
        return {name: say(label) for name, label in SECTIONS.items()}

    def clean(self) -> dict[str, Any] | None:
        """Refuse a tick and its fields that disagree, since either could be the oversight."""
        values = self.cleaned_data
        chosen = values.get("fuel_formula") or values.get("island_formula")
        if chosen and not values.get("has_own_formulas"):
            problem = _("Tick this to use the formulas below, or empty them to use the plan's.")
            self.add_error("has_own_formulas", problem)
        if values.get("block_is_flat") and values.get("block_kwh", "refused") is None:
            self.add_error("block_is_flat", _("A flat sum needs its kWh and its yen above."))
        return super().clean()


class DistinctRows(forms.BaseInlineFormSet):
    """An inline formset whose rows must be unique by `key`, as they are in the database.

    Django's own check skips empty values, and rows that someone else has added.
    """

    key: tuple[str, ...]

    def _key_of(self, row: Model) -> tuple[object, ...]:
        return tuple(getattr(row, name) for name in self.key)

    def _stored(self) -> Any:
        return self.model._default_manager.filter(version=self.instance)

    def validate_unique(self) -> None:
        unseen = self._stored().exclude(pk__in=[form.instance.pk or 0 for form in self.forms])
        taken = set(map(self._key_of, unseen))
        for form in self.forms:
            filled = form.instance.pk or form.has_changed()
            if filled and form.is_valid() and not form.cleaned_data.get("DELETE"):
                if self._key_of(form.instance) in taken:
                    form.add_error(self.key[-1], _("Another row has the same value here."))
                taken.add(self._key_of(form.instance))

    def save_existing(self, form: Any, obj: Model, commit: bool = True) -> Any:
        # A row that still holds this key is about to be deleted, or saved under another key.
        key = dict(zip(self.key, self._key_of(obj), strict=True))
        self._stored().filter(**key).exclude(pk=obj.pk).delete()
        return super().save_existing(form, obj, commit)


class StartForm(forms.Form):
    plan = forms.ModelChoiceField(Plan.objects.all(), label=capfirst(_("plan")))
    first_month = first_month_field()
    grade = grade_field()
    source = forms.ModelChoiceField(
        Plan.objects.filter(versions__state=PriceVersion.State.PUBLISHED).distinct(),
        label=_("Copy the prices of"),
        empty_label=_("This plan, if it has any"),
        required=False,
    )


class PublishForm(forms.Form):
    confirmed = forms.BooleanField(label=_("I have read the warnings, and the prices are right."))


class CheckedForm(forms.Form):
    value = form_fields.DateField(
        label=capfirst(_("checked against the retailer's page on")),
        help_text=_("Empty it to take the mark away."),
        required=False,
    )

    def clean_value(self) -> date | None:
        day: date | None = self.cleaned_data["value"]
        if day and day > timezone.localdate():
            raise forms.ValidationError(_("The day of the check cannot be in the future."))
        return day


class OutdatedForm(forms.Form):
    value = form_fields.MonthField(
        label=capfirst(_("last bill month")),
        help_text=_("Empty it to take the mark away."),
        required=False,
    )
