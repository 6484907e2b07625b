from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils.translation import gettext as _

from simulator.customers.exporting import export_csv, export_xlsx
from simulator.management.private_files import private_file
from simulator.models import Customer


class Command(BaseCommand):
    help = "Writes every customer, with supply points and usage, to a .csv or .xlsx file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        kind = file.suffix.lower()
        if kind not in (".csv", ".xlsx"):
            raise CommandError(_("The file's name must end in .csv or .xlsx."))
        customers = Customer.objects.all()
        with private_file(file) as out:
            if kind == ".csv":
                out.writelines(export_csv(customers))
            else:
                export_xlsx(customers, out)
        self.stdout.write(_("Customers exported: %(count)s.") % {"count": customers.count()})
