"""Gunicorn, as `denkidai serve` runs it."""

import gc

from django.core.handlers.wsgi import WSGIHandler
from django.urls import reverse
from gunicorn.app.base import BaseApplication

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


def web_server(address: str, workers: int, **hooks: object) -> Server:
    return Server(
        bind=address,
        workers=workers,
        # With threads, a browser's idle connection cannot hold up a whole worker.
        worker_class="gthread",
        threads=4,
        timeout=120,
        preload_app=True,
        limit_request_line=8190,  # A comparison's URL holds all its inputs.
        control_socket_disable=True,
        loglevel="error",  # Gunicorn's warnings name clients' addresses.
        **hooks,
    )
