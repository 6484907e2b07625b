"""Puts the engine's texts, names, dates and numbers into the active language."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from django.conf import settings
from django.utils.functional import lazy
from django.utils.translation import get_language, gettext, override

from billing.engine.periods import Month
from billing.engine.text import Name, Text

_Words = TypeVar("_Words")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True, slots=True)
class Yen:
    """Marks a value of a `Text` as money."""

    amount: Decimal | int


def say(value: object, language: str | None = None) -> str:
    """Return the value as unescaped text. Without `language`, it is in the active one."""
    language = language or get_language() or "en"
    japanese = language == "ja"
    match value:
        case Text():
            template = _translated(value.template, language)
            if not value.values:
                return template
            return template % {name: say(each, language) for name, each in value.values}
        case Yen():
            return yen(value.amount, language)
        case Name():
            return value.ja if japanese else str(value)
        case Month():
            name = month_name(value.number, language)
            return f"{value.year}年{name}" if japanese else f"{name} {value.year}"
        case date():
            month = say(Month.of(value), language)
            return f"{month}{value.day}日" if japanese else f"{value.day} {month}"
        case Decimal():
            return f"{value:,f}".replace("-", "−")
        case int():
            return f"{value:,}".replace("-", "−")
        case _:
            return str(value)


say_lazily = lazy(say, str)


@lru_cache(maxsize=4096)
def _translated(template: str, language: str) -> str:
    with override(language):  # It need not be the active one.
        return gettext(template)


def in_each_language(words: Callable[[], _Words]) -> dict[str, _Words]:
    """Stored words are read in either language, and by later releases that may word them anew."""
    versions = {}
    for language, _name in settings.LANGUAGES:
        with override(language):
            versions[language] = words()
    return versions


def said_in_each_language(value: object) -> dict[str, str]:
    return in_each_language(lambda: say(value))


def months_from(first: Month, last: Month) -> Text | Month:
    return first if first == last else Text("%(first)s – %(last)s", first=first, last=last)


def month_name(number: int, language: str | None = None) -> str:
    return f"{number}月" if (language or get_language()) == "ja" else _MONTHS[number - 1]


def yen(amount: Decimal | int, language: str | None = None) -> str:
    """Format as 1,234円 or ¥1,234. An int shows whole yen, and a Decimal at least its sen."""
    if isinstance(amount, int):
        digits = f"{abs(amount):,}"
    elif amount == round(amount, 2):
        digits = f"{abs(amount):,.2f}"
    else:
        digits = f"{abs(amount).normalize():,f}"
    sign = "−" if amount < 0 else ""
    return f"{sign}{digits}円" if (language or get_language()) == "ja" else f"{sign}¥{digits}"


def signed_yen(amount: Decimal | int, language: str | None = None) -> str:
    return ("+" if amount > 0 else "") + yen(amount, language)
