import os
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connections
from django.utils import translation

from config.environment import Environment

EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Sets up or upgrades the installation, then serves it and runs its background jobs."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=min(os.cpu_count() or 1, 4))
        parser.add_argument(
            "--no-jobs",
            action="store_true",
            help="leave mail and the other background jobs to `denkidai worker`",
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        # Gunicorn cannot be imported on every system, and `--help` must work there too.
        from config.job_keeper import ArbiterWithJobs
        from config.web_server import web_server

        if workers < 1:
            raise CommandError("--workers must be at least 1.")
        _check_address_is_free(host, port)
        call_command("setup", stdout=self.stdout)
        name = f"[{host}]" if ":" in host else host
        if host not in EVERY_ADDRESS:
            settings.ALLOWED_HOSTS.append(name)
        elif not Environment().hosts("DENKIDAI_ALLOWED_HOSTS"):
            self.stdout.write("To be reached from other machines, set DENKIDAI_ALLOWED_HOSTS.")
        self.stdout.write(f"Denkidai is at http://{name}:{port}/ with data in {settings.DATA_DIR}")
        self.stdout.flush()
        connections.close_all()  # A connection must not be shared across the fork.
        translation.deactivate()
        server = web_server(f"{name}:{port}", workers)
        (server if options.get("no_jobs") else ArbiterWithJobs(server)).run()


def _check_address_is_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host} port {port}: {error}. Choose another with --host or --port."
        ) from error
