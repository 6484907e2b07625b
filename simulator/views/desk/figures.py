"""The sales manager's pages: the figures by rep and week, and every call."""

from contextlib import suppress
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.parsing import typed
from simulator.leads import inbox
from simulator.leads.figures import WEEKS, Figures, in_weeks, monday_of
from simulator.models import Call
from simulator.views import charts
from simulator.views.desk.access import GET, desk_view, number_in

_CALLS_A_PAGE = 50


def _week_asked(request: HttpRequest, name: str) -> date | None:
    with suppress(InputError):
        return monday_of(typed.read_date(request.GET.get(name, "")))
    return None


def _rep_asked(request: HttpRequest) -> User | None:
    return User.objects.filter(pk=number_in(request.GET.get("rep", ""))).first()


@desk_view(GET, "manage_lead")
def figures(request: HttpRequest) -> HttpResponse:
    """A chosen rep narrows the weeks' table and the chart, and a chosen week the reps' table."""
    this_week, rep = monday_of(timezone.localdate()), _rep_asked(request)
    found = Figures(min(_week_asked(request, "until") or this_week, this_week))
    week = _week_asked(request, "week")
    week = week if week in found.weeks else None
    weeks = [week] if week else found.weeks
    reps: set[int | None] = {rep.pk} if rep else found.reps
    by_week = [(each, found.total([each], reps)) for each in found.weeks]
    users = [*User.objects.filter(pk__in=found.reps - {None}).order_by("username")]
    series = {
        gettext("Requests for a call"): "requests",
        gettext("Calls"): "calls",
        gettext("Quotes"): "quotes",
        gettext("Applications"): "applications",
    }
    uncalled = inbox.waiting().filter(calls=None)
    context = {
        "rep": rep,
        "week": week,
        "first_day": weeks[0],
        "last_day": weeks[-1] + timedelta(6),
        "total": found.total(weeks, reps),
        "by_week": by_week[::-1],
        "by_rep": [
            (user, found.total(weeks, {user.pk if user else None}))
            for user in [*users, *[None] * (None in found.reps)]
        ],
        "uncalled": uncalled.count(),
        "oldest": uncalled.first(),
        "earlier": found.weeks[0] - timedelta(weeks=1),
        "later": found.weeks[-1] < this_week and found.weeks[-1] + timedelta(weeks=WEEKS),
        "chart": charts.line_chart(
            gettext("Week by week"),
            [f"{each.month}/{each.day}" for each in found.weeks],
            {label: [t.counts[name] for _, t in by_week] for label, name in series.items()},
            x_title=gettext("Week from Monday"),
            y_title=gettext("count"),
        ),
    }
    return render(request, "desk/figures.html", context)


@desk_view(GET, "manage_lead", "view_call")
def all_calls(request: HttpRequest) -> HttpResponse:
    calls = Call.objects.begun().select_related("customer", "rep", "lead")
    rep, week = _rep_asked(request), _week_asked(request, "week")
    if rep:
        calls = calls.filter(rep=rep)
    if week:
        calls = calls.filter(**in_weeks("started_at", week))
    if (outcome := request.GET.get("outcome")) in Call.Outcome.values:
        calls = calls.filter(outcome=outcome).exclude(ended_at=None)
    pages = Paginator(calls.order_by("-started_at", "-pk"), _CALLS_A_PAGE)
    context = {
        "page": pages.get_page(request.GET.get("page")),
        "rep": rep,
        "week": week,
        "reps": User.objects.filter(pk__in=Call.objects.values("rep")).order_by("username"),
        "outcomes": Call.Outcome.choices,
    }
    return render(request, "desk/all_calls.html", context)
