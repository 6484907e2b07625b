"""Words that the engine hands out untranslated. `billing.wording.say` puts them in a language."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, init=False)
class Text:
    """An English message, which is also its key in the translations, and its values."""

    template: str
    values: tuple[tuple[str, object], ...]

    def __init__(self, template: str, /, **values: object) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", tuple(values.items()))

    def __str__(self) -> str:
        return self.template % dict(self.values) if self.values else self.template


@dataclass(frozen=True, slots=True)
class Name:
    """A name that is data rather than a message, such as a retailer's."""

    ja: str
    en: str = ""

    def __str__(self) -> str:
        return self.en or self.ja
