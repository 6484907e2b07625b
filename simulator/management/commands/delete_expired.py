from typing import Any

from django.core.management import BaseCommand, call_command

from simulator.comparison import uploads


class Command(BaseCommand):
    help = "Deletes expired meter uploads and sessions. Run it daily."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("clearsessions")
        self.stdout.write(f"Deleted {uploads.delete_expired()} expired uploads.")
