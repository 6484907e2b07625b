from typing import Any

from django.core.management import BaseCommand, call_command

from config.installation import install


class Command(BaseCommand):
    help = "Prepares the database, catalogue, first account and static files. `serve` runs it."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        install(self.stdout)
        call_command("collectstatic", interactive=False, verbosity=0)
