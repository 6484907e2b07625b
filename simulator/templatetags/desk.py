from django import template

from billing.engine.text import Name
from billing.models import Plan
from billing.wording import say
from simulator.models.calls import name_of

register = template.Library()
register.filter("rep_name", name_of)


@register.filter
def named(plan: Plan | None) -> str:
    """Return the plan's name, without the identifier that the admin shows."""
    return say(Name(plan.name, plan.name_en)) if plan else ""
