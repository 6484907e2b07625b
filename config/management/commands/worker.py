from typing import Any

from django.core.management import BaseCommand

from config.installation import install_if_needed
from simulator import nightly
from simulator.jobs.worker import JobWorker


class Command(BaseCommand):
    help = "Sends mail and runs the other background jobs. `serve` runs one such worker itself."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        install_if_needed(self.stdout)
        worker = JobWorker(nightly.schedule)
        self.stdout.write(f"Worker {worker.name} is waiting for jobs.")
        self.stdout.flush()
        worker.run()
