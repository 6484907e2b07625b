from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from simulator.comparison.links import KNOWN_FIELDS
from simulator.contacts.details import read_customer_number
from simulator.desk.drafts import Draft, new_draft
from simulator.forms.comparison import Inputs
from simulator.forms.customers import SupplyPointForm, SupplyPointFormSet
from simulator.forms.site import Supply
from simulator.forms.usage_inputs import USAGE_FORMS, Mode
from simulator.models import Customer, SupplyPoint


def as_typed(inputs: Inputs) -> str:
    """Return every field, including those of the ways to state use that are not chosen now."""
    return urlencode(inputs.pairs)


def companion_of(draft: Draft) -> Draft:
    """Return a power contract at the same place, or a lighting one beside a power contract."""
    first = QueryDict(draft["query"])
    place = {name: first[name] for name in ("prefecture", "area") if name in first}
    supply = Supply.HOME if first.get("supply") == Supply.POWER else Supply.POWER
    # No size is usual enough to stand in, and a guess would go into the quote and the record.
    return new_draft(urlencode({**place, "supply": supply.value, "kw": ""}))


def has_example_use(draft: Draft) -> bool:
    """Return whether the figure of use is still the one that the form starts with."""
    typed_in = QueryDict(draft["query"])
    form = USAGE_FORMS.get(typed_in.get("mode", Mode.BILL))
    if form is None or form.figure is None or any(map(typed_in.get, KNOWN_FIELDS)):
        return False
    return all(typed_in.get(name, usual) == usual for name, usual in form.usual_values().items())


class CustomerForm(forms.ModelForm):
    class Meta:
        model = Customer
        fields = (
            *("name", "kana", "number", "kind", "phone", "email"),
            *("postal_code", "address", "notes", "do_not_call"),
        )
        widgets = {"notes": forms.Textarea(attrs={"rows": 3})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["number"].help_text = ""  # If emptied, the number stays as it is.
        if self.instance.do_not_call:  # Only an administrator may lift the flag.
            self.fields["do_not_call"].disabled = True

    def clean_number(self) -> str:
        return str(self.cleaned_data["number"] or self.instance.number)


SupplyPoints = forms.inlineformset_factory(
    Customer, SupplyPoint, form=SupplyPointForm, formset=SupplyPointFormSet, extra=2, max_num=50
)


def share_choices(points: forms.BaseFormSet) -> None:
    """Query each select's choices once, and share them among all the supply points' forms."""
    for name in ("plan", "agreed_prices", "options"):
        choices = [*iter(points.empty_form.fields[name].widget.choices)]
        for form in points.forms:
            form.fields[name].widget.choices = choices


class ErasureForm(forms.Form):
    number = forms.CharField(label=_("To confirm, type the customer number"), max_length=60)

    def __init__(self, *args: Any, customer: Customer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.customer = customer

    def clean_number(self) -> None:
        if read_customer_number(self.cleaned_data["number"]) != self.customer.number:
            raise ValidationError(gettext("That is not this customer's number."))
