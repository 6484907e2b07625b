"""What a rep records of a call, beside its contracts."""

from contextlib import suppress
from datetime import date
from functools import cached_property

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.engine.errors import InputError
from billing.parsing import typed
from billing.parsing.form_fields import DateField
from billing.wording import say
from simulator.contacts.keys import phone_digits
from simulator.desk import call_backs, callers, calls
from simulator.models import Call, CallBack, Customer, DoNotCall

_IN_THIS_CALL = ("introduced", "consent_to_phone", "explained")
DUTIES = (*_IN_THIS_CALL, "consent_to_email")
_CALLER = ("name", "kana", "phone", "email")
_MOST_WITH_A_NUMBER = 5


def _read_coming_day(value: object) -> date:
    """Read a date. One with no year, like 12/28, means the next such day."""
    today, text = timezone.localdate(), typed.normalise(str(value))
    for year in (today.year, today.year + 1):
        with suppress(InputError):
            joint = "年" if "月" in text else "-" if "-" in text else "/"
            if (day := typed.read_date(f"{year}{joint}{text}")) >= today:
                return day
    return typed.read_date(value)


class ComingDayField(DateField):
    read = staticmethod(_read_coming_day)  # type: ignore[assignment]
    input_attrs = {"placeholder": "MM/DD"}


class CallForm(forms.ModelForm):
    """What is recorded of a call. Its controls stand outside form#inputs, and are sent with it."""

    prefix = "call"
    use_required_attribute = False

    name = forms.CharField(label=_("Caller's name"), max_length=200, required=False)
    kana = forms.CharField(label=_("Kana"), max_length=200, required=False)
    phone = forms.CharField(label=_("Phone"), max_length=48, required=False)
    email = forms.CharField(label=_("E-mail"), max_length=254, required=False)
    business = forms.BooleanField(label=_("For a business"), required=False)
    # It holds the number that it was ticked for, so that it says nothing about another.
    another_person = forms.CharField(widget=forms.HiddenInput, required=False)
    # This form only draws the box. simulator.desk.consent reads it.
    consent_to_email = forms.BooleanField(
        label=capfirst(_("consents to documents by e-mail")), required=False
    )
    own_only = forms.BooleanField(label=_("Our plans only"), required=False)
    call_back_on = ComingDayField(label=_("Call back on"), required=False)

    class Meta:
        model = Call
        fields = ("started_by", *_IN_THIS_CALL, "notes", "outcome", "call_back_on")
        widgets = {"notes": forms.Textarea(attrs={"rows": 3})}

    def __init__(self, data: QueryDict, *, instance: Call) -> None:
        super().__init__(data, instance=instance)
        self.caller = Customer()  # This form never saves the caller.
        self.blocked = False
        customer = instance.customer
        self._was_placed = customer is not None and instance.is_outbound
        if customer:
            self.blocked = customer.do_not_call
            del self.fields["business"], self.fields["name"]
            for name in _CALLER[1:]:
                if self._is_on_record(name, customer):
                    del self.fields[name]
        for name, field in self.fields.items():
            field.widget.attrs |= {"form": "inputs", "autocomplete": "off"}
            if name in ("phone", "email"):
                field.widget.attrs["inputmode"] = "tel" if name == "phone" else name

    def _is_on_record(self, name: str, customer: Customer) -> bool:
        """A contact that was typed before the caller was found stays on show if it differs."""
        stored, given = getattr(customer, name), self.data.get(self.add_prefix(name), "")
        typed_in = Customer(**{name: typed.normalise(given)})
        return bool(stored) and not callers.other_contacts(customer, typed_in)

    @property
    def of_the_caller(self) -> list[forms.BoundField]:
        in_rows = ("name", "kana", "phone", "business", "email")
        return [self[name] for name in in_rows if name in self.fields]

    @property
    def settled(self) -> list[str]:
        """The caller's fields that are no longer asked for."""
        return [name for name in (*_CALLER, "business") if name not in self.fields]

    @property
    def other_contacts(self) -> dict[str, str]:
        customer = self.instance.customer
        return callers.other_contacts(customer, self.caller) if customer else {}

    @cached_property
    def same_number(self) -> list[Customer]:
        """Who else has the typed number, if it is about to go on a record."""
        if "phone" in self.other_contacts:
            return []
        found = callers.others_with(self.caller.phone, self.instance)
        found.sort(key=lambda each: not calls.is_called(each, self.caller.name))
        return found[:_MOST_WITH_A_NUMBER]

    @property
    def typed_number(self) -> str:
        return phone_digits(self.caller.phone)

    @property
    def is_another_person(self) -> bool:
        return bool(self.typed_number) and self["another_person"].value() == self.typed_number

    @property
    def has_a_number(self) -> bool:
        customer = self.instance.customer
        return bool(self.caller.phone or (customer and customer.phone))

    @cached_property
    def call_backs(self) -> list[tuple[CallBack, bool]]:
        """Each call-back that is open, and whether this call is it."""
        call = self.instance
        return [
            (each, bool(self.data.get(f"call-makes-{each.pk}", call_backs.is_made_by(each, call))))
            for each in call_backs.promised_before(call)
        ]

    @property
    def duties(self) -> list[forms.BoundField]:
        return [self[name] for name in _IN_THIS_CALL]

    @property
    def is_business(self) -> bool:
        return (self.instance.customer or self.caller).kind == Customer.Kind.BUSINESS

    def clean_call_back_on(self) -> date | None:
        day: date | None = self.cleaned_data["call_back_on"]
        if day and day < timezone.localdate(self.instance.started_at):
            raise ValidationError(gettext("That day has passed."))
        return day

    def clean(self) -> None:
        data = self.cleaned_data
        for name in _CALLER:
            if data.get(name):
                try:
                    field = getattr(Customer, name).field
                    setattr(self.caller, name, field.clean(data[name], None))
                except ValidationError as error:
                    self.add_error(name, error)
        if data.get("business"):
            self.caller.kind = Customer.Kind.BUSINESS
        self.blocked |= bool(self.caller.phone) and DoNotCall.blocks(self.caller.phone)
        outbound = data.get("started_by") not in (None, Call.StartedBy.CUSTOMER)
        # A call that should not have been made can still be ended, as a refusal.
        refused = data.get("outcome") == Call.Outcome.REFUSED
        if self.blocked and outbound and not (self._was_placed or refused):
            self.add_error("started_by", say(calls.BLOCKED))
        if self.blocked and data.get("call_back_on"):
            problem = gettext("A number on the do-not-call list cannot be called back.")
            self.add_error("call_back_on", problem)

    def check_who_it_is(self) -> None:
        """Have the rep choose before a number that is on record goes on a second record."""
        call, name = self.instance, self.caller.name
        if self.is_another_person or not (self.same_number and (name or call.customer)):
            return
        if call.customer or call.lead_id or not calls.is_called(self.same_number[0], name):
            problem = gettext("This number is on record. Choose whether it is the same person.")
            self.add_error("phone", problem)

    def check_for_ending(self) -> None:
        data, call = self.cleaned_data, self.instance
        if not call.outcome:
            self.add_error("outcome", gettext("Choose the outcome."))
        refused = call.outcome == Call.Outcome.REFUSED
        if refused and data.get("call_back_on"):
            self.add_error("call_back_on", gettext("After a refusal there is no call-back."))
        if refused and call.is_outbound and not (self.has_a_number or "phone" in self.errors):
            self.add_error("phone", gettext("Give the number, so that it can be blocked."))
        if call.is_unverified_request:
            if call.call_back_on and not (call.customer or refused):
                problem = gettext("The request stays in the inbox, so it needs no call-back.")
                self.add_error("call_back_on", problem)
            return
        to_keep = (
            self.caller.email
            or self.caller.kana
            or call.call_back_on
            or (self.caller.phone and not refused)
        )
        if call.customer is None and not data.get("name") and (to_keep or call.explained):
            problem = gettext("Give a name, to keep a contact or to follow the call up.")
            self.add_error("name", problem)
        self.check_who_it_is()
