from typing import Any

from django.core.management import BaseCommand

from config.installation import install
from config.static_files import collect_static_files


class Command(BaseCommand):
    help = "Prepares the database, catalogue, first account and static files. `serve` runs it."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        install(self.stdout)
        collect_static_files()
