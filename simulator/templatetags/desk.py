from datetime import timedelta

from django import template

from billing.engine.text import Name, Text
from billing.models import Plan
from billing.wording import say
from simulator.customers import scrubbing
from simulator.jobs import attempts, leases
from simulator.leads import inbox
from simulator.models import Job
from simulator.models.calls import name_of

register = template.Library()
register.filter("rep_name", name_of)


@register.filter
def named(plan: Plan | None) -> str:
    """Return the plan's name, without the identifier that the admin shows."""
    return say(Name(plan.name, plan.name_en)) if plan else ""


@register.filter
def duration(wait: timedelta | None) -> str:
    if wait is None:
        return "—"
    hours, minutes = divmod(round(wait.total_seconds() / 60), 60)
    if hours:
        return say(Text("%(hours)s h %(minutes)s min", hours=hours, minutes=minutes))
    return say(Text("%(minutes)s min", minutes=minutes))


@register.filter
def job_title(job: Job) -> str:
    return say(attempts.title_of(job))


@register.simple_tag
def no_worker() -> Text | None:
    return None if leases.living().exists() else leases.NO_WORKER


@register.simple_tag
def unfinished_erasure() -> Text | None:
    return scrubbing.PENDING if scrubbing.is_pending() else None


@register.simple_tag
def waiting_requests() -> int:
    return inbox.waiting().count()


@register.simple_tag(takes_context=True)
def page_link(context: template.RequestContext, name: str, number: int) -> str:
    """Return the query for another page of a list, with the filters kept."""
    query = context.request.GET.copy()
    query[name] = str(number)
    return f"?{query.urlencode()}"
