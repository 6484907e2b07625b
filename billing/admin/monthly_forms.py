"""The forms of the monthly update. What may be a mistake has to be confirmed."""

import json
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing import models
from billing.admin.confirmations import ConfirmingForm
from billing.catalogue import price_book
from billing.catalogue.series import FUEL, LEVY, SUBSIDY, Series, wait_for_other_writers
from billing.engine.adjustments import FuelPrices
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models.indexes import Status
from billing.monthly.unit_rules import FORMULA_LABELS, UnitRules, label_of
from billing.monthly.unit_series import key_in, unit_in
from billing.parsing import typed
from billing.wording import say


class SeriesForm(ConfirmingForm):
    series: Series
    replaces_an_estimate = False

    still_estimated = forms.BooleanField(
        label=_("The new figures are an estimate too"),
        help_text=_("Unless you tick this, figures typed over an estimate count as published."),
        required=False,
    )

    def clean(self) -> dict[str, Any] | None:
        key = self.series.key
        if self.instance.pk and key in self.changed_data and key not in self.errors:
            problem = gettext("This would remove %(month)s. For another month, add a row.")
            self.add_error(key, problem % {"month": self.initial[key]})
        self._replace_estimate()
        return super().clean()

    def _replace_estimate(self) -> None:
        """As in an upload, new figures count as published, and an estimate's source is dropped."""
        row, changed = self.cleaned_data, set(self.changed_data)
        self.replaces_an_estimate = (
            self.instance.status == row.get("status") == Status.ESTIMATED
            and not changed.isdisjoint(self.series.figures)
            and not row["still_estimated"]
        )
        if self.replaces_an_estimate:
            row["status"] = Status.PUBLISHED.value
            if "source" in row and "source" not in changed:
                row["source"] = ""

    def find_warnings(self) -> list[Text]:
        row = self.cleaned_data
        if self.series.same_figures(row, self.series.stored().get(row[self.series.key])):
            return []
        return self.series.doubts(row, self.series.stored(besides=self.instance.pk))


class FuelPriceForm(SeriesForm):
    series = FUEL

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The averaging window that is shown beside the month is read from the instance.
        self.instance.bill_month = self.instance.bill_month or self.initial.get("bill_month", "")


class ProposedFuelForm(SeriesForm):
    """Figures to preview, for a month that may be stored already."""

    series = FUEL

    class Meta:
        model = models.FuelPrice
        fields = FUEL.required

    def validate_unique(self) -> None:
        pass

    def proposal(self) -> tuple[Month, FuelPrices] | None:
        """Return the month and its prices, or None until every field is valid."""
        if self.errors.keys() - {"__all__"} or not self.is_bound:
            return None
        row = self.cleaned_data
        return typed.read_month(row["bill_month"]), FuelPrices(
            row["crude"], row["lng"], row["coal"]
        )


class LevyForm(SeriesForm):
    series = LEVY

    def clean(self) -> dict[str, Any] | None:
        if not self.errors:
            wait_for_other_writers()
            others = LEVY.stored(besides=self.instance.pk).values()
            if overlap := LEVY.overlap(self.cleaned_data, others):
                self.add_error("first_month", say(overlap))
        return super().clean()


class SubsidyForm(SeriesForm):
    series = SUBSIDY


class PublishedUnitForm(ConfirmingForm):
    adjustment = forms.ChoiceField(label=capfirst(_("which adjustment")), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._rules = UnitRules(price_book())
        if isinstance(field := self.fields.get("adjustment"), forms.ChoiceField):
            self._offer_adjustments(field)

    def _offer_adjustments(self, field: forms.ChoiceField) -> None:
        """Offer every plan's. published-unit.js narrows them to those of the chosen plan."""
        by_slug, own = self._rules.adjustments, self.instance.adjustment
        labels: dict[str, object] = {**FORMULA_LABELS, own: label_of(own)}
        for offered in by_slug.values():
            labels.update(offered)
        field.choices = [(name, say(label)) for name, label in labels.items()]
        plans = models.Plan.objects.values_list("pk", "slug")
        by_plan = {pk: list(by_slug.get(slug, ())) for pk, slug in plans}
        field.widget.attrs["data-by-plan"] = json.dumps(by_plan, ensure_ascii=False)

    @property
    def _is_as_stored(self) -> bool:
        return bool(self.instance.pk) and set(self.changed_data) <= {"source"}

    def clean(self) -> dict[str, Any] | None:
        if not self.errors and not self._is_as_stored:
            try:
                self._rules.check(key_in(self.cleaned_data), unit_in(self.cleaned_data))
            except InputError as error:
                self.add_error(error.field, say(error.text))
        return super().clean()

    def find_warnings(self) -> list[Text]:
        if self._is_as_stored:
            return []
        others = dict(self._rules.stored)
        for row in models.PublishedUnit.objects.filter(pk=self.instance.pk or 0):
            others.pop((row.plan.slug, typed.read_month(row.bill_month), row.adjustment), None)
        row_now = self.cleaned_data
        return list(self._rules.doubts(key_in(row_now), unit_in(row_now), others))


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("CSV or Excel file"),
        allow_empty_file=True,  # The table reader has a better message for an empty file.
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"}),
    )
