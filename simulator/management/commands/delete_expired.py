from typing import Any

from django.core.management import BaseCommand, call_command

from simulator.comparison import uploads
from simulator.leads.receiving import forget_senders


class Command(BaseCommand):
    help = "Deletes expired meter uploads, sessions and senders' hashes. The worker runs it."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("clearsessions")
        forget_senders()
        self.stdout.write(f"Deleted {uploads.delete_expired()} expired uploads.")
