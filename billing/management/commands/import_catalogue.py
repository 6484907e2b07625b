from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils.translation import gettext as _

from billing.catalogue import files
from billing.catalogue.merging import merge, place_of
from billing.engine.errors import InputError
from billing.wording import say


class Command(BaseCommand):
    help = "Publishes the catalogue in a folder: every record, or none. Deletes nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="only say what would change")

    def handle(self, *args: Any, folder: Path, dry_run: bool, **options: Any) -> None:
        try:
            outcome = merge(files.read(folder), dry_run=dry_run)
        except InputError as error:
            raise CommandError(f"{say(error.text)}\n{_('Nothing was saved')}") from error
        for mark, records in zip("+~?", outcome, strict=True):
            for record in records:
                self.stdout.write(f"{mark} {place_of(record)}")
        summary = _(
            "%(added)s added (+), %(changed)s changed (~), "
            "%(absent)s not in the files and left as they are (?)."
        )
        self.stdout.write(summary % {name: len(each) for name, each in outcome._asdict().items()})
        if dry_run:
            self.stdout.write(_("Nothing was saved"))
