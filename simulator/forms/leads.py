"""The forms in which a visitor asks for a call, or applies."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.wording import say
from simulator.brand import Brand
from simulator.leads.receiving import DETAILS
from simulator.models import Lead
from simulator.places import locating

_AUTOCOMPLETE = {
    "name": "name",
    "phone": "tel",
    "email": "email",
    "postal_code": "postal-code",
    "address": "street-address",
}
_KEYBOARDS = {"phone": "tel", "email": "email", "postal_code": "numeric", "supply_point": "numeric"}


class CallMeForm(forms.ModelForm):
    kind = Lead.Kind.CALL
    use_required_attribute = False  # The server's messages show instead of the browser's.

    agrees = forms.BooleanField(error_messages={"required": _("Tick this box to send it.")})
    # People never see this field, so whatever fills it in is a program.
    homepage = forms.CharField(required=False)

    class Meta:
        model = Lead
        fields: Sequence[str] = ("name", "kana", "phone", "email", "hours", "message")
        widgets = {"message": forms.Textarea(attrs={"rows": 2})}
        help_texts = {
            "supply_point": _("22 digits, on your bill. If it is not at hand, we will ask later."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["agrees"].label = say(self.consent(Brand.current()))
        self.fields["hours"].required = False
        for name, field in self.fields.items():
            field.widget.attrs["autocomplete"] = _AUTOCOMPLETE.get(name, "off")
            if name != "agrees":
                field.error_messages["required"] = gettext("Please fill this in.")
            if name in _KEYBOARDS:
                field.widget.attrs["inputmode"] = _KEYBOARDS[name]

    def consent(self, brand: Brand) -> Text:
        """The purpose is stated where the data is given (個人情報保護法 21条)."""
        return Text(
            "%(company)s may use these details and my inputs to contact me, by phone and e-mail, "
            "about an electricity contract.",
            company=brand.company.name or brand.name,
        )

    @property
    def details(self) -> list[forms.BoundField]:
        return [self[name] for name in DETAILS if name in self.fields]

    def clean_hours(self) -> str:
        return str(self.cleaned_data["hours"] or Lead.Hours.ANY)

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("homepage"):
            self.add_error(None, gettext("This could not be sent. Try again, or phone us."))
        self.instance.kind, self.instance.consent = self.kind, self.fields["agrees"].label


class ApplicationForm(CallMeForm):
    kind = Lead.Kind.APPLICATION

    class Meta(CallMeForm.Meta):
        fields = DETAILS

    def __init__(self, *args: Any, areas: Sequence[Area], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._areas = areas
        for name in ("email", "postal_code", "address"):
            self.fields[name].required = True

    def consent(self, brand: Brand) -> Text:
        return Text(
            "I have read the terms above. %(company)s may use these details to handle my "
            "application, phone me about it, and send me its documents by e-mail.",
            company=brand.company.name or brand.name,
        )

    def _check_area(self, name: str, locate: Any) -> str:
        text: str = self.cleaned_data[name]
        with suppress(InputError):  # A new postal code may be one that we do not know yet.
            there = locate(text).areas
            if not set(there) & set(self._areas):
                problem = Text(
                    "This is in the %(there)s, but the prices are for the %(here)s.",
                    there=there[0].label,
                    here=self._areas[0].label,
                )
                raise forms.ValidationError(say(problem))
        return text

    def clean_postal_code(self) -> str:
        return self._check_area("postal_code", locating.by_postal_code)

    def clean_supply_point(self) -> str:
        return self._check_area("supply_point", locating.by_supply_point)
