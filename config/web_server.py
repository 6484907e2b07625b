"""Gunicorn, as `denkidai serve` runs it."""

import gc

from django.core.handlers.wsgi import WSGIHandler
from django.db import connections
from django.urls import reverse
from gunicorn.app.base import BaseApplication

from billing.catalogue import price_book
from config.web_worker import WebWorker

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
        price_book()  # A large catalogue takes seconds, which no first visitor should wait for.
        connections.close_all()  # A connection must not be shared across the fork.
        gc.freeze()  # What is loaded by now lives as long as the server, so it is never searched.
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        return WSGIHandler()


def web_server(address: str, workers: int) -> Server:
    return Server(
        bind=address,
        workers=workers,
        worker_class=WebWorker,
        threads=4,
        worker_connections=900,  # A process may often open only 1,024 files.
        sendfile=False,  # It would make a thread wait for the client.
        timeout=120,
        preload_app=True,
        limit_request_line=8190,  # A comparison's URL holds all its inputs.
        control_socket_disable=True,
        loglevel="error",  # Gunicorn's warnings name clients' addresses.
    )
