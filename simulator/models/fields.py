import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.wording import say
from simulator.contacts.keys import KEY_LENGTH

# No workbook can hold these, and nobody types them on purpose.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@contextmanager
def as_validation_error(*, by_field: bool = False) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = say(error.text)
        raise ValidationError({error.field: message} if by_field else message) from error


def no_control_characters(text: str) -> None:
    if _CONTROL.search(text):
        raise ValidationError(gettext("The text has an invisible control character. Retype it."))


class TidyField(models.CharField):
    """Text that `read` checks and puts into its stored form, whenever the model is validated."""

    default_validators = [no_control_characters]

    def __init__(self, *args: Any, read: Callable[[str], str] = str, **kwargs: Any) -> None:
        self.read = read
        super().__init__(*args, **kwargs)

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        with as_validation_error():
            return super().clean(self.read(value) if value else value, model_instance)

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        # As typed, it may have spaces and hyphens that are not stored.
        return super().formfield(*args, **{"max_length": 2 * (self.max_length or 0), **kwargs})


class KeyField(models.CharField):
    """Sorts by code point in every database, so that a prefix is a range of its index."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": KEY_LENGTH, **kwargs, "editable": False, "blank": True})

    def db_parameters(self, connection: Any) -> Any:
        collation = "C" if connection.vendor == "postgresql" else None
        return {**super().db_parameters(connection), "collation": collation}
