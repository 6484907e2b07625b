from typing import Any

from django.core.management import BaseCommand, call_command

from simulator.comparison import uploads
from simulator.issued_bills import reports
from simulator.leads.receiving import forget_senders


class Command(BaseCommand):
    help = "Deletes expired uploads, sessions, senders' hashes and bill checks. The worker runs it."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("clearsessions")
        forget_senders()
        reports.delete_expired()
        self.stdout.write(f"Deleted {uploads.delete_expired()} expired uploads.")
