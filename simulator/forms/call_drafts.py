"""Keeps the comparison's form, as it is typed during a call."""

import re
from urllib.parse import urlencode

from django.http import QueryDict

from simulator.desk.drafts import Draft, new_draft
from simulator.forms.comparison import Inputs
from simulator.forms.site import Supply
from simulator.forms.usage_inputs import Mode

# Buttons act once, and what a part was drawn for is decided again when the page is.
_PASSING = re.compile(r"recalculate|preset|[ax]-(add|remove)|shown-(area|contract|months)")


def as_typed(inputs: Inputs) -> str:
    """Return every field, including those of the ways to state use that are not chosen now."""
    settled = dict(inputs.pairs)
    row = re.compile(r"a[0-9]+-" if inputs.mode == Mode.APPLIANCES else r"x[0-9]+-")
    rest = {
        name: value
        for name, value in inputs.data.items()
        if name not in settled and not _PASSING.fullmatch(name) and not row.match(name)
    }
    if inputs.mode == Mode.APPLIANCES:
        rest["shown-appliances"] = "yes"
    return urlencode([*inputs.pairs, *rest.items()], doseq=True)


def companion_of(draft: Draft) -> Draft:
    """Return a power contract at the same place, or a lighting one beside a power contract."""
    first = QueryDict(draft["query"])
    place = {name: first[name] for name in ("prefecture", "area") if name in first}
    supply = Supply.HOME if first.get("supply") == Supply.POWER else Supply.POWER
    return new_draft(urlencode({**place, "supply": supply.value}))
