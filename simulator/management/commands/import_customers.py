from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from billing.engine.errors import InputError
from billing.parsing.tables import MAX_BYTES
from billing.wording import say
from simulator.customers.importing import MAX_ROWS_IN_ALL, CustomerFile, partly_saved

MAX_ROWS = MAX_ROWS_IN_ALL


class Command(BaseCommand):
    help = "Adds and updates customers from a CSV or xlsx file. One bad row stops the file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="only say what would happen")

    def handle(self, *args: Any, file: Path, dry_run: bool, **options: Any) -> None:
        try:
            with file.open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
            customers = CustomerFile(data, MAX_ROWS, most_changes=0)
            report = customers.check() if dry_run else customers.save(None)
        except OSError as error:
            raise CommandError(f"{file}: {error.strerror}") from error
        except InputError as error:
            raise CommandError(say(error.text)) from error
        for notice in report.notices:
            self.stdout.write(say(notice))
        if report.errors:
            saved = say(partly_saved(report.saved)) if report.saved else _("Nothing was saved")
            raise CommandError("\n".join([saved, *map(say, report.errors)]))
        self.stdout.write(say(report.summary))
        if dry_run:
            self.stdout.write(_("This was a dry run. Nothing was saved."))
