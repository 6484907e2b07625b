from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import connection

from config.backups import back_up, writing
from config.installation import is_installed


class Command(BaseCommand):
    help = "Copies the SQLite database to a new file. The server may keep running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if connection.vendor != "sqlite":
            raise CommandError("This installation is on PostgreSQL. Back it up with pg_dump.")
        if not is_installed():
            name = connection.settings_dict["NAME"]
            raise CommandError(f"There is no installation in {name}. Check DENKIDAI_DATA_DIR.")
        if file.exists():
            raise CommandError(f"{file} already exists. Name a new file.")
        with writing(file):
            back_up(file)
        self.stdout.write(f"Backed up to {file}.")
