"""The forms for a formula's figures: its first ones, and those from a later month."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.catalogue_forms import UnconfirmedForm
from billing.admin.confirmations import ConfirmingForm
from billing.catalogue import formula_changes, price_book
from billing.catalogue.formula_changes import FIGURES, Effect, figures_of
from billing.catalogue.version_terms import goes
from billing.engine.adjustments import FormulaKind
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import Formula, FormulaChange
from billing.parsing import form_fields, typed

_MOST_CHANGES = 100  # A formula's record holds no more.


def figure_labels() -> dict[str, str]:
    labels = {field.name: field.verbose_name for field in Formula._meta.fields}
    return {name: str(capfirst(labels[name])) for name in FIGURES}


def _differences(old: object, new: object) -> Iterator[Text]:
    for name, label in figure_labels().items():
        if getattr(old, name) != getattr(new, name):
            yield goes(label, getattr(old, name), getattr(new, name))


class _FiguresForm(ConfirmingForm):
    base = form_fields.NumberField(
        label=capfirst(_("base fuel price")), units=typed.YEN, low=1, high=9_999_999, places=0
    )


class FormulaForm(_FiguresForm, UnconfirmedForm):
    def labels(self) -> Mapping[str, object]:
        return figure_labels()

    def find_warnings(self) -> list[Text]:
        if not set(self.changed_data) & set(FIGURES):
            return []
        figures = figures_of(self.instance)
        warnings = list(formula_changes.in_figures(FormulaKind(self.instance.kind), figures))
        if self.instance.pk:
            book = price_book()
            old = book.formulas[self.instance.slug]
            warnings += _differences(old, self.instance)
            warnings += formula_changes.in_correction(book, old, figures)
        return warnings


class FormulaChangeForm(_FiguresForm):
    """It always asks for a tick. A month that already has a change gets these figures instead."""

    effect: Effect | None = None

    class Meta:
        model = FormulaChange
        fields = ["first_month", *FIGURES, "source"]

    def __init__(self, *args: Any, formula: Formula, now: Month, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.formula = formula
        self.fields["first_month"].help_text = _("Earlier bills stay as they are.")
        self.book, self.now = price_book(), now
        self.formula = self.book.formulas[formula.slug]

    def clean(self) -> None:
        if self.errors:
            return
        month = typed.read_month(self.cleaned_data["first_month"])
        if month in dict(self.formula.changes):
            return
        if figures_of(self.formula.in_month(month)).items() <= self.cleaned_data.items():
            self.add_error("first_month", gettext("These figures already hold in that month."))
        elif len(self.formula.changes) >= _MOST_CHANGES:
            self.add_error("first_month", gettext("This formula can take no more changes."))

    def find_warnings(self) -> list[Text]:
        if self.errors:
            return []
        month, figures = typed.read_month(self.instance.first_month), figures_of(self.instance)
        self.effect = formula_changes.effect(self.book, self.formula, month, figures)
        count = sum(len(each.plans) for each in self.effect.units)
        return [
            *formula_changes.in_figures(self.formula.kind, figures),
            *formula_changes.in_dates(self.formula, month, self.now),
            Text(
                "The formula changes from the bill of %(month)s. Plans concerned: %(count)s.",
                month=month,
                count=count,
            ),
            *_differences(self.formula.in_month(month), self.instance),
        ]

    def save(self, commit: bool = True) -> FormulaChange:
        values = {name: self.cleaned_data[name] for name in self.Meta.fields}
        key = {"formula": self.instance.formula, "first_month": values.pop("first_month")}
        return FormulaChange.objects.update_or_create(**key, defaults=values)[0]
