"""The markup that is repeated at every keystroke. A template would take a fifth of the request."""

from collections.abc import Iterable
from html import escape

from django import template
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from simulator.views.plan_lists import Row

register = template.Library()


@register.filter
def plan_rows(rows: Iterable[Row], query: str) -> SafeString:
    """Each row opens to its plan's bills, for the inputs in `query`."""
    query, label = escape(query), escape(gettext("Show the twelve bills"))
    return SafeString("".join([_plan_row(row, f"{row.url}?{query}", label) for row in rows]))


def _plan_row(row: Row, url: str, open_label: str) -> str:
    """A row's figures, `url`, `badges`, `about` and `bar` are HTML already."""
    remarks = {"spread": row.spread, "offers": row.offers, "reason": row.reason}
    spans = [f'<span class="{css}">{escape(text)}</span>' for css, text in remarks.items() if text]
    below = "".join(spans)
    return f"""
<details class="plan{" own" * row.own}" id="plan-{escape(row.slug)}" hx-get="{url}" \
hx-trigger="toggle once" hx-target="find .year">
<summary><span class="rank">{row.rank}</span>\
<span class="name"><small>{escape(row.retailer)}</small> {escape(row.name)}</span>\
<span class="annual">{row.annual}</span>
<svg class="bar" aria-hidden="true">{row.bar}</svg>\
<span class="difference{" cheaper" * row.cheaper}">{row.difference}</span>
<span class="badges">{row.badges} <span class="about">{row.about}</span></span>{below}</summary>
<div class="year"><a href="{url}">{open_label}</a></div></details>"""


@register.filter
def month_columns(columns: Iterable[tuple[str, str]]) -> SafeString:
    items = [f"<li><small>{escape(label)}</small> {escape(kwh)}</li>" for label, kwh in columns]
    return SafeString("".join(items))
