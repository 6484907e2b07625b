"""Repricing that is too long for a request."""

from datetime import timedelta

from billing.engine.text import Text
from simulator.jobs import Attempt, Lane, job
from simulator.models import SupplyPoint
from simulator.repricing import savings


@job(Text("Finding who would save"), Lane.UPKEEP, timeout=timedelta(hours=6))
def find_savings(attempt: Attempt) -> Text:
    points = SupplyPoint.objects
    total = points.count()
    savings.check_all(
        lambda: attempt.progress(
            points.filter(pk__lte=savings.last_check().last_point).count(), total
        )
    )
    return Text("Supply points that would save: %(count)s.", count=savings.who_would_save().count())
