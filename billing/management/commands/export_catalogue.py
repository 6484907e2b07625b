from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils.translation import gettext as _

from billing.catalogue import export, published_records


class Command(BaseCommand):
    help = "Writes the published catalogue to a folder, as TOML and CSV files. Drafts stay behind."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path)

    def handle(self, *args: Any, folder: Path, **options: Any) -> None:
        catalogue = published_records()
        try:
            export.write(catalogue, folder)
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}") from error
        written = {"count": len(catalogue.all()), "folder": folder}
        self.stdout.write(_("Wrote %(count)s records to %(folder)s.") % written)
