from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection
from django.utils import timezone

from config.backups import back_up, replace_database_with, upgraded_copy, writing
from config.installation import is_installed, load_shipped_data
from simulator.jobs.restoring import stop_jobs_in


class Command(BaseCommand):
    help = "Replaces all data with a backup's. With DATABASE_URL set, this moves it to PostgreSQL."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--replace",
            action="store_true",
            help="needed if PostgreSQL already holds an installation; no copy of it is kept",
        )

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        if not file.is_file():
            raise CommandError(f"There is no file {file}.")
        with upgraded_copy(file) as copy:
            if is_installed() and connection.vendor == "sqlite":
                kept = (
                    settings.DATA_DIR / f"before-restore-{timezone.now():%Y%m%d-%H%M%S-%f}.sqlite3"
                )
                with writing(f"a copy of the present data in {settings.DATA_DIR}"):
                    back_up(kept)
                self.stdout.write(f"The data until now is kept in {kept}.")
            elif is_installed() and not replace:
                raise CommandError("This database is in use. Run pg_dump, then add --replace.")
            with writing("the database"):
                stopped = stop_jobs_in(copy)
                replace_database_with(copy)
            if stopped:
                self.stdout.write(f"Waiting jobs marked failed, lest they run twice: {stopped}.")
        load_shipped_data()
        self.stdout.write(f"Restored from {file}.")
