"""Model fields whose form fields take input as people type it, and never round it."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.db import models
from django.utils.text import capfirst

from billing.parsing import form_fields, typed


def _form_options(field: models.Field) -> dict[str, Any]:
    return {
        "label": capfirst(field.verbose_name),
        "help_text": field.help_text,
        "required": not field.blank,
        "initial": field.get_default() if field.has_default() else None,
    }


class _MonthAsText(form_fields.MonthField):
    def to_python(self, value: object) -> str:
        return str(super().to_python(value) or "")


class MonthField(models.CharField):
    """A month as "2026-08", which sorts and compares correctly as text."""

    default_validators = [RegexValidator(r"^[0-9]{4}-(0[1-9]|1[0-2])\Z")]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_length": 7})

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field:
        return _MonthAsText(**_form_options(self))


class ExactField(models.DecimalField):
    def __init__(self, *args: Any, signed: bool = False, **kwargs: Any) -> None:
        self.signed = signed
        super().__init__(*args, **{"max_digits": 10, "decimal_places": 2, **kwargs})

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field:
        high = Decimal(10 ** (self.max_digits - self.decimal_places) - 1)
        return form_fields.NumberField(
            units=typed.YEN + typed.PERCENT,
            low=-high if self.signed else 0,
            high=high,
            places=self.decimal_places,
            **_form_options(self),
        )


class WholeField(models.PositiveIntegerField):
    def __init__(
        self,
        *args: Any,
        units: tuple[str, ...] = (),
        low: int = 0,
        high: int = 9_999_999,
        **kwargs: Any,
    ) -> None:
        self.units, self.low, self.high = units, low, high
        super().__init__(*args, **kwargs)

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field:
        return form_fields.NumberField(
            units=self.units, low=self.low, high=self.high, places=0, **_form_options(self)
        )
