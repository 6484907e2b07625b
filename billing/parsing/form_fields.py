"""Form fields that accept what `typed` reads."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from django import forms

from billing.engine.errors import InputError
from billing.parsing import typed
from billing.wording import say


class _TypedField(forms.Field):
    """A text input, because a number input refuses full-width digits and commas."""

    read: Callable[[object], object]
    input_attrs: dict[str, str] = {}

    def to_python(self, value: object) -> Any:
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        try:
            return self.read(value)
        except InputError as error:
            raise forms.ValidationError(say(error.text), code="invalid") from error

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {**super().widget_attrs(widget), "autocomplete": "off", **self.input_attrs}


class NumberField(_TypedField):
    """Gives a Decimal, or an int where `places` is 0."""

    def __init__(
        self,
        *,
        units: Sequence[str] = (),
        low: Decimal | int = 0,
        high: Decimal | int,
        places: int = 2,
        **kwargs: Any,
    ) -> None:
        def read(value: object) -> Decimal | int:
            number = typed.read_number(value, units=units, low=low, high=high, places=places)
            return number if places else int(number)

        self.read = read
        # A phone's decimal keypad has no minus sign.
        self.input_attrs = {"inputmode": "decimal"} if low >= 0 else {}
        super().__init__(**kwargs)


class MonthField(_TypedField):
    """Gives a `Month`."""

    read = staticmethod(typed.read_month)
    input_attrs = {"placeholder": "YYYY-MM"}

    def prepare_value(self, value: object) -> str | None:
        return None if value is None else str(value)


class DateField(_TypedField):
    read = staticmethod(typed.read_date)
    input_attrs = {"placeholder": "YYYY-MM-DD"}

    def prepare_value(self, value: object) -> str | None:
        return None if value is None else str(value)
