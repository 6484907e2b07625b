from decimal import Decimal

from django import template

from billing import wording
from billing.engine.adjustments import averaging_window
from billing.engine.lines import Line
from billing.engine.periods import Month
from billing.engine.text import Text

register = template.Library()
register.filter("say", wording.say)
register.filter("month_name", wording.month_name)


@register.filter
def yen(amount: Decimal | int | None) -> str:
    return "—" if amount is None else wording.yen(amount)


@register.filter
def signed_yen(amount: Decimal | int | None) -> str:
    return "—" if amount is None else wording.signed_yen(amount)


@register.filter
def fuel_window(bill_month: Month) -> str:
    """The months whose import prices decide a bill month's adjustment."""
    return wording.say(wording.months_from(*averaging_window(bill_month)))


@register.filter
def working(line: Line) -> str:
    """A line's quantity and unit price, like "120 kWh × ¥29.80"."""
    if line.quantity is None or line.unit_price is None:
        return ""
    quantities = {
        "kWh": Text("%(count)s kWh", count=line.quantity),
        "%": Text("%(count)s%%", count=line.quantity),
        "day": Text("%(count)s days", count=line.quantity),
        "month": Text("1 month") if line.quantity == 1 else line.quantity,
    }
    quantity = wording.say(quantities.get(line.unit, f"{line.quantity} {line.unit}".strip()))
    ratio = f" × {line.ratio}" if line.ratio else ""
    return f"{wording.yen(line.unit_price)} × {quantity}{ratio}"
