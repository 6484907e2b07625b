"""What the forms of the comparison share."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.choices import CallableChoiceIterator
from django.utils.functional import lazy
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.parsing import typed
from billing.parsing.form_fields import NumberField
from billing.wording import say

_LONGEST_CHOICE = 200  # What is cut to this is still no choice.
_ROUGHLY = re.compile(
    r"^(約|およそ|about|around|~)\s*|\s*([くぐ]らい|ほど|程度|前後)$", re.IGNORECASE
)
_SPOKEN = re.compile(r"(?=.*[万千])(?:(\d+(?:\.\d+)?)万)?(?:(\d)千)?(\d{0,4})(\D*)")


def _such_as(value: str) -> str:
    return gettext("e.g. %(value)s") % {"value": value}


such_as_lazily = lazy(_such_as, str)


class QuickChoiceField(forms.Field):
    """A choice that is checked against a set, so a keystroke need not translate every label."""

    widget = forms.Select
    default_error_messages = forms.ChoiceField.default_error_messages

    def __init__(
        self,
        *,
        choices: Callable[[], Sequence[tuple[Any, Any]]],
        values: Set[str],
        units: Sequence[str] = (),
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.widget.choices = CallableChoiceIterator(choices)
        self.values, self.units = values, units

    def prepare_value(self, value: object) -> str:
        text = typed.normalise(str(value or "").strip()[:_LONGEST_CHOICE]).lower()
        for unit in self.units:
            text = text.removesuffix(unit).rstrip()
        return text

    def to_python(self, value: object) -> str:
        text = self.prepare_value(value)
        if text and text not in self.values:
            message = self.error_messages["invalid_choice"]
            raise forms.ValidationError(message, params={"value": typed.shortened(value)})
        return text


class RoughField(NumberField):
    """Reads a figure as people remember it, like 約300, 1万2千円 or about ¥9,000."""

    def to_python(self, value: object) -> object:
        text = _ROUGHLY.sub("", typed.normalise(str(value or "")[:60]))
        if spoken := _SPOKEN.fullmatch(text):
            tens, thousands, rest = (Decimal(part or 0) for part in spoken.groups()[:3])
            text = f"{tens * 10_000 + thousands * 1000 + rest}{spoken[4]}"
        return super().to_python(text or value)


class LiveForm(forms.Form):
    """A form that is bound to a page's query. A missing field takes its default."""

    use_required_attribute = False  # The server's messages show instead of the browser's.
    defaults: Mapping[str, str] = {}

    def __init__(self, data: Mapping[str, Any], prefix: str | None = None) -> None:
        super().__init__({**self.defaults, **data} if self.defaults else data, prefix=prefix)

    @contextmanager
    def explaining(self, field: str | None) -> Iterator[None]:
        """Shows the engine's refusal beside `field`."""
        try:
            yield
        except InputError as error:
            self.add_error(field, say(error.text))

    def query(self) -> list[tuple[str, str]]:
        """This form's part of the page's URL."""
        pairs = []
        for name in map(self.add_prefix, self.fields):
            given = self.data.get(name, "")
            values = given if isinstance(given, list) else [given]
            pairs += [(name, value) for value in values if value or name in self.defaults]
        return pairs
