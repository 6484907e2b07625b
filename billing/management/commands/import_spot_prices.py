from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from billing.management.monthly_import import as_only_writer, command_error, conclude, contents_of
from billing.monthly import spot_import
from billing.monthly.importing import Refused
from billing.monthly.spot_files import read_spot_files
from billing.wording import say


class Command(BaseCommand):
    help = "Import JEPX's day-ahead prices for each half hour: all rows of all files, or none."

    def add_arguments(self, parser: CommandParser) -> None:
        about = "JEPX's spot_summary_YYYY.csv, as downloaded or saved again as CSV or xlsx"
        parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help=about)
        parser.add_argument("--dry-run", action="store_true", help="check them, but save nothing")

    def handle(self, *, files: list[Path], dry_run: bool, **options: Any) -> None:
        try:
            reading = read_spot_files((file.name, contents_of(file)) for file in files)
        except Refused as refused:
            raise command_error(refused) from refused
        with as_only_writer(unless=dry_run):
            batch = spot_import.examine(reading.prices)
            if not dry_run:
                spot_import.store(batch)
        for month, of_month in batch.by_month.items():
            self.stdout.write(f"{month}  {say(of_month.summary)}")
        conclude(self, reading.notes + batch.gaps, batch.summary, dry_run=dry_run)
