import gc
import os
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connections
from django.urls import reverse
from django.utils import translation
from gunicorn.app.base import BaseApplication

EVERY_ADDRESS = ("0.0.0.0", "::")
# One comparison makes and frees thousands of bill lines. At the default of 700, searching
# them for cycles takes about a seventh of its time.
OBJECTS_BETWEEN_COLLECTIONS = 10_000


class Server(BaseApplication):
    def __init__(self, **options: object) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> WSGIHandler:
        reverse("healthz")  # This imports every view now, so that the workers share the memory.
        gc.freeze()  # What is loaded by now lives as long as the server, so it is never searched.
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        return WSGIHandler()


class Command(BaseCommand):
    help = "Sets up or upgrades the installation, then serves it under gunicorn."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=min(os.cpu_count() or 1, 4))

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be at least 1.")
        _check_address_is_free(host, port)
        call_command("setup", stdout=self.stdout)
        name = f"[{host}]" if ":" in host else host
        if host not in EVERY_ADDRESS:
            settings.ALLOWED_HOSTS.append(name)
        elif "DENKIDAI_ALLOWED_HOSTS" not in os.environ:
            self.stdout.write("To be reached from other machines, set DENKIDAI_ALLOWED_HOSTS.")
        self.stdout.write(f"Denkidai is at http://{name}:{port}/ with data in {settings.DATA_DIR}")
        self.stdout.flush()
        connections.close_all()  # A connection must not be shared across the fork.
        translation.deactivate()
        Server(
            bind=f"{name}:{port}",
            workers=workers,
            # With threads, a browser's idle connection cannot hold up a whole worker.
            worker_class="gthread",
            threads=4,
            timeout=120,
            preload_app=True,
            limit_request_line=8190,  # A comparison's URL holds all its inputs.
            control_socket_disable=True,
            loglevel="error",  # Gunicorn's warnings name clients' addresses.
        ).run()


def _check_address_is_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host} port {port}: {error}. Choose another with --host or --port."
        ) from error
