"""Forms that ask for a tick before they save what may be a mistake."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext

from billing.engine.text import Text

PREVIEW = "_preview"  # This button shows the preview without JavaScript.


@dataclass(frozen=True)
class Confirmation:
    """The warnings that admin/confirmation.html shows, with a box to tick."""

    texts: Sequence[Text] = ()

    def __bool__(self) -> bool:
        return bool(self.texts)

    @property
    def token(self) -> str:
        """The checkbox's value. It hashes the warnings, so a tick confirms only those."""
        return hashlib.sha256(repr(list(self.texts)).encode()).hexdigest()[:16]

    def are_confirmed(self, data: Any) -> bool:
        return not self.texts or data.get("confirmed") == self.token


class ConfirmingForm(forms.ModelForm):
    confirmation = Confirmation()

    def find_warnings(self) -> list[Text]:
        """Return the warnings to confirm. This is called only once the fields are valid."""
        raise NotImplementedError

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and self.fields and self.errors.keys() <= {"__all__"}:
            self.confirmation = Confirmation(self.find_warnings())
            if not self.confirmation.are_confirmed(self.data) and PREVIEW not in self.data:
                problem = gettext("Nothing was saved yet. Check the figures, and confirm below.")
                self.add_error(None, problem)

    def is_valid(self) -> bool:
        return super().is_valid() and PREVIEW not in self.data
