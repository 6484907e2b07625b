"""The form for a draft's further charges of one kind, made from that kind's fields."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin

from billing import models
from billing.engine.charges.base import FurtherCharge, Hours, Words
from billing.engine.errors import InputError
from billing.parsing.form_fields import NumberField
from billing.prices.charge_kinds import (
    ChargeField,
    as_typed,
    charge_data,
    fields_of,
    read_charge,
    units_of,
)
from billing.wording import say, say_lazily


class _ChargeForm(forms.ModelForm):
    kind: type[FurtherCharge]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**as_typed(self.instance.values), **self.initial}

    def clean(self) -> None:
        if self.errors:
            return
        typed = {field.name: self.cleaned_data.get(field.name) for field in fields_of(self.kind)}
        try:
            values = charge_data(read_charge({"kind": self.kind.kind, **typed}))
        except InputError as error:
            self.add_error(error.field if error.field in typed else None, say(error.text))
        else:
            self.instance.kind, self.instance.values = values.pop("kind"), values


def _form_field(field: ChargeField) -> forms.Field:
    described = field.type
    common: dict[str, Any] = {"label": say_lazily(described.label), "required": field.required}
    if isinstance(described, Words):
        return forms.CharField(max_length=described.longest, **common)
    if isinstance(described, Hours):
        return forms.CharField(max_length=100, **common)
    limits: dict[str, Any] = {"low": described.low, "high": described.high}
    return NumberField(units=units_of(described), places=described.places, **limits, **common)


def _read_only(field: ChargeField) -> Callable[..., Any]:
    """Show the value to someone who may see the draft, but not change it."""

    @admin.display(description=say_lazily(field.type.label))
    def value(inline: object, row: models.FurtherCharge) -> object:
        return as_typed(row.values).get(field.name)

    return value


def inline_options(kind: type[FurtherCharge]) -> dict[str, Any]:
    """Return the attributes of an inline admin that edits the charges of this kind."""
    fields = list(fields_of(kind))
    form_fields = {field.name: _form_field(field) for field in fields}
    return {
        "kind": kind.kind,
        "form": type("ChargeForm", (_ChargeForm,), {"kind": kind, **form_fields}),
        "fields": list(form_fields),
        "verbose_name": say_lazily(kind.title),
        "verbose_name_plural": say_lazily(kind.title),
        **{field.name: _read_only(field) for field in fields},
    }
