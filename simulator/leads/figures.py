"""The sales manager's figures. A week runs from Monday to Sunday, in Japan."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from statistics import median
from typing import Any

from django.db.models import Count, DateField, Min, QuerySet
from django.db.models.functions import TruncWeek
from django.utils import timezone

from simulator.models import Call, Lead, Quote

WEEKS = 12


def monday_of(day: date) -> date:
    return day - timedelta(day.weekday())


def in_weeks(when: str, first: date, count: int = 1) -> dict[str, datetime]:
    """Return a filter on the field `when`, for `count` weeks from that Monday."""
    start = timezone.make_aware(datetime.combine(first, time.min))
    return {f"{when}__gte": start, f"{when}__lt": start + timedelta(weeks=count)}


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    waits: list[timedelta] = field(default_factory=list)  # Each lasts until the first call.

    @property
    def median_wait(self) -> timedelta | None:
        seconds = [wait.total_seconds() for wait in self.waits]
        return timedelta(seconds=median(seconds)) if seconds else None


class Figures:
    """A request counts for the rep who took it, and a quote for the rep of its call."""

    def __init__(self, last_week: date) -> None:
        self.weeks = [last_week - timedelta(weeks=back) for back in reversed(range(WEEKS))]
        self._cells: dict[tuple[date, int | None], Tally] = {}
        applications = Lead.objects.filter(kind=Lead.Kind.APPLICATION)
        self._count("requests", Lead.objects.filter(kind=Lead.Kind.CALL), "created_at", "rep")
        self._count("calls", Call.objects.exclude(ended_at=None), "started_at", "rep")
        self._count("quotes", Quote.objects.exclude(call=None), "created_at", "call__rep")
        self._count("applications", applications, "created_at", "rep")
        self._count(
            "confirmed", applications.filter(status=Lead.Status.CONFIRMED), "created_at", "rep"
        )
        leads = Lead.objects.filter(**in_weeks("created_at", self.weeks[0], WEEKS))
        called = leads.annotate(first=Min("calls__started_at")).exclude(first=None)
        for rep, asked, first in called.values_list("rep", "created_at", "first"):
            self._cell(monday_of(timezone.localdate(asked)), rep).waits.append(first - asked)

    def _cell(self, week: date, rep: int | None) -> Tally:
        return self._cells.setdefault((week, rep), Tally())

    def _count(self, name: str, rows: QuerySet[Any], when: str, rep: str) -> None:
        rows = rows.filter(**in_weeks(when, self.weeks[0], WEEKS)).order_by()
        by_week = rows.annotate(week=TruncWeek(when, output_field=DateField()))
        for week, who, count in by_week.values_list("week", rep).annotate(Count("pk")):
            self._cell(week, who).counts[name] += count

    @property
    def reps(self) -> set[int | None]:
        """None stands for requests that nobody has taken, and for logins since deleted."""
        return {rep for _week, rep in self._cells}

    def total(self, weeks: list[date], reps: set[int | None]) -> Tally:
        total = Tally()
        for (week, rep), cell in self._cells.items():
            if week in weeks and rep in reps:
                total.counts += cell.counts
                total.waits += cell.waits
        return total
