import re
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.plan_pickers import PlansByArea
from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import Option, Plan
from billing.parsing import typed
from billing.wording import say
from simulator.contacts.details import read_kwh
from simulator.customers.scenarios import record_problems
from simulator.models import SupplyPoint
from simulator.models.fields import as_validation_error
from simulator.models.supply_points import MAX_USAGE_MONTHS

_MONTH_AND_KWH = re.compile(r"(.+?)(?:[\s,:]+|(?<=[月分]))([0-9][0-9,.]*\s*[^\s0-9]*)")


class UsageField(forms.Field):
    """Each line has a bill month and its kWh, so two spreadsheet columns can be pasted in."""

    widget = forms.Textarea(attrs={"rows": 6, "cols": 24, "maxlength": 40 * MAX_USAGE_MONTHS})

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return "\n".join(f"{month} {value[month]}" for month in sorted(value, reverse=True))

    def to_python(self, value: Any) -> dict[str, int]:
        usage: dict[str, int] = {}
        with as_validation_error():
            for line in filter(None, map(typed.normalise, (value or "").splitlines())):
                match = _MONTH_AND_KWH.fullmatch(line) if len(line) <= 60 else None
                if match is None:
                    problem = Text(
                        "Write a month and its kWh like 2026-08 312, not “%(value)s”.",
                        value=typed.shortened(line),
                    )
                    raise InputError("usage", problem)
                month, kwh = typed.read_month(match[1]), read_kwh(match[2])
                if usage.setdefault(str(month), kwh) != kwh:
                    raise InputError("usage", Text("%(month)s has two figures.", month=month))
        return usage

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(initial or {}, data)


class _PlansForCustomers(PlansByArea):
    """A plan that is not on offer is listed while a record has it, or saving would drop it."""

    @cached_property
    def _published(self) -> set[str]:
        return set(price_book().plans)

    def listed(self) -> QuerySet[Plan]:
        held = Exists(SupplyPoint.objects.filter(plan=OuterRef("pk")))
        return self.queryset.filter(Q(slug__in=self._published, withdrawn=False) | held)

    def remark(self, plan: Plan) -> str:
        if plan.withdrawn:
            return gettext("withdrawn")
        return "" if plan.slug in self._published else gettext("Not yet published")


class _PlanField(forms.ModelChoiceField):
    iterator = _PlansForCustomers


class SupplyPointForm(forms.ModelForm):
    options = forms.MultipleChoiceField(
        label=capfirst(_("options")),
        choices=lambda: [(option.slug, str(option)) for option in Option.objects.all()],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    usage = UsageField(
        label=capfirst(_("usage history")),
        help_text=_("A bill month and its kWh on each line, like 2026-08 312."),
        required=False,
    )

    class Meta:
        model = SupplyPoint
        fields = (
            *("area", "number", "use", "contract_unit", "contract_size"),
            *("plan", "agreed_prices", "options", "reading_day", "usage"),
        )
        field_classes = {"plan": _PlanField}

    def __init__(self, *args: Any, book: PriceBook | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if contract := self.instance.contract:
            self.initial["contract_size"] = contract.size  # Show 30, where the column has 30.0.
        for problem in record_problems(book or price_book(), self.instance):
            if field := self.fields.get(problem.field):
                field.help_text = format_html("<strong>{}</strong>", say(problem.text))


class SupplyPointFormSet(forms.BaseInlineFormSet):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        assert self.queryset is not None
        self.queryset = self.queryset.select_related("plan", "agreed_prices")
        self.form_kwargs = {**self.form_kwargs, "book": price_book()}

    def clean(self) -> None:
        """Refuse a repeated number. Django does not check rows against conditional constraints."""
        super().clean()
        numbers = set()
        for form in self.forms:
            if form.is_valid() and not form.cleaned_data.get("DELETE") and form.instance.number:
                if form.instance.number in numbers:
                    form.add_error("number", _("Another supply point has this number."))
                numbers.add(form.instance.number)
