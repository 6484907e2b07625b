from typing import Any

from django.core.management import BaseCommand
from django.utils.translation import gettext as _

from simulator.repricing import savings


class Command(BaseCommand):
    help = "Finds the customers who would now save on another plan, as the worker does nightly."

    def handle(self, *args: Any, **options: Any) -> None:
        savings.check_all()
        count = savings.who_would_save().count()
        self.stdout.write(_("Supply points that would save: %(count)s.") % {"count": count})
