"""The form for a plan, which asks before it changes one that customers see."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from billing.admin.confirmations import ConfirmingForm
from billing.catalogue import plan_changes, price_book
from billing.catalogue.version_terms import NO_FUEL_FORMULA
from billing.engine.text import Text
from billing.models import Plan
from billing.wording import say


class PlanForm(ConfirmingForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("fuel_formula", "island_formula"):
            if isinstance(field := self.fields.get(name), forms.ModelChoiceField):
                field.empty_label = _("No formula")
        for name in {"description", "description_en"} & self.fields.keys():
            self.fields[name].widget.attrs["class"] = "vLargeTextField"

    def _live(self) -> Plan | None:
        """Return the plan as it is stored, if customers see it."""
        stored = Plan.objects.filter(pk=self.instance.pk).first()
        return stored if stored and stored.slug in price_book().plans else None

    def clean(self) -> dict[str, Any] | None:
        if live := self._live():
            for name, problem in plan_changes.refusals(live, self.cleaned_data):
                self.add_error(name, say(problem))
        return super().clean()

    def find_warnings(self) -> list[Text]:
        plan, warnings = self.instance, []
        if not plan.fuel_formula and (not plan.pk or "fuel_formula" in self.changed_data):
            warnings.append(NO_FUEL_FORMULA)
        if live := self._live():
            warnings += plan_changes.consequences(live, plan)
        return warnings
