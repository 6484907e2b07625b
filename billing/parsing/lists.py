"""Short lists that are typed into one field."""

import re

from billing.parsing import typed

_MONTH_SPAN = re.compile(r"([0-9]{1,2})-([0-9]{1,2})")


def items_of(text: str) -> list[str]:
    """The items of a short list that is kept as text, such as "07-10, 17-23"."""
    tidy = re.sub(r"\s*[-~〜–]\s*", "-", typed.normalise(text))
    return re.sub(r"[、,・]", " ", tidy).split()


def hours_of(text: str) -> list[str]:
    """Split a band's hours into spans like "23-6". 23時～翌6時 and 7時30分 are read too."""
    tidy = re.sub(r"時([0-9]{2})分", r":\1", typed.normalise(text))
    return items_of(re.sub(r"翌日?|時|まで", "", re.sub(r"から", "-", tidy)))


def months_of(text: str) -> list[str]:
    """Spell out months like "7～9月" or "12-2". What is not a span of months is left as typed."""
    months = []
    for item in items_of(re.sub(r"翌年?|月|まで", " ", text.replace("から", "-"))):
        span = _MONTH_SPAN.fullmatch(item)
        if span and all(1 <= int(end) <= 12 for end in span.groups()):
            first, last = map(int, span.groups())
            months += [str((first + n - 1) % 12 + 1) for n in range((last - first) % 12 + 1)]
        else:
            months.append(item)
    return list(dict.fromkeys(months))
