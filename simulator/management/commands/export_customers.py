import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from simulator.customers.exporting import export_csv, export_xlsx
from simulator.models import Customer

OWNER_ONLY = 0o600


class Command(BaseCommand):
    help = "Writes every customer, with supply points and usage, to a .csv or .xlsx file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        kind = file.suffix.lower()
        if kind not in (".csv", ".xlsx"):
            raise CommandError(_("The file's name must end in .csv or .xlsx."))
        customers = Customer.objects.all()
        try:
            with open(
                file, "wb", opener=lambda path, flags: os.open(path, flags, OWNER_ONLY)
            ) as out:
                if kind == ".csv":
                    out.writelines(export_csv(customers))
                else:
                    export_xlsx(customers, out)
        except OSError as error:
            raise CommandError(f"{file}: {error.strerror}") from error
        self.stdout.write(_("Customers exported: %(count)s.") % {"count": customers.count()})
