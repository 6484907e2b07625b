"""The forms of the monthly update. What may be a mistake has to be confirmed."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing import models
from billing.admin.confirmations import ConfirmingForm
from billing.catalogue import price_book
from billing.catalogue.series import FUEL, LEVY, SUBSIDY, Series, wait_for_other_writers
from billing.engine.adjustments import FuelPrices
from billing.engine.periods import Month
from billing.engine.rates import PublishedUnit
from billing.engine.text import Text
from billing.models.indexes import Status
from billing.monthly.units import block_kwh, check_published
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
    def clean(self) -> dict[str, Any] | None:
        row = self.cleaned_data
        plan = None if self.errors else price_book().plans.get(row["plan"].slug)
        given = row.get("block_yen") is not None
        if plan and given and block_kwh(plan, typed.read_month(row["bill_month"])) is None:
            self.add_error("block_yen", gettext("This plan has no minimum charge. Leave it empty."))
        return super().clean()

    def find_warnings(self) -> list[Text]:
        if self.instance.pk and set(self.changed_data) <= {"source"}:
            return []
        row = self.cleaned_data
        unit = PublishedUnit(row["unit"], row["includes_subsidy"], row["block_yen"])
        month = typed.read_month(row["bill_month"])
        verdict = check_published(price_book(), row["plan"].slug, month, unit)
        return [verdict.text] if not verdict.agrees else []


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("CSV or Excel file"),
        allow_empty_file=True,  # The table reader has a better message for an empty file.
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"}),
    )
