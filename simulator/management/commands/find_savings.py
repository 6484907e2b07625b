from typing import Any

from django.core.management import BaseCommand
from django.utils.translation import gettext as _

from billing.engine.text import Text
from billing.wording import say
from simulator.repricing import savings


class Command(BaseCommand):
    help = "Finds the customers who would now save on another plan, as the worker does nightly."

    def handle(self, *args: Any, **options: Any) -> None:
        savings.check_all()
        for each in savings.left_unpriced():
            line = Text("Not priced: %(count)s. %(why)s", count=each.points, why=each.words)
            self.stdout.write(say(line))
        count = savings.who_would_save().count()
        self.stdout.write(_("Supply points that would save: %(count)s.") % {"count": count})
