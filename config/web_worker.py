"""Gunicorn's threaded worker, with all waiting for clients moved to its event loop.

The stock worker gives a thread to each new connection, and keeps it there while the request comes
in and the answer goes out. It also stops its whole loop until a client closes. Here a thread gets
only a whole request, which is held in memory and never on disk.
"""

import selectors
import socket
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import Any

from django.conf import settings
from gunicorn import util
from gunicorn.workers.gthread import TConn, ThreadWorker

from config.buffered_socket import BufferedSocket
from config.request_framing import MOST_HEAD_BYTES, Framing, TooManyChunks

_READ_BYTES = 2**20
_PATIENCE_WHEN_STOPPING = 5


class WebWorker(ThreadWorker):
    """When connections or memory run short, the client that has been silent longest must go."""

    patience_seconds = 60.0
    most_held_bytes = 128 * 2**20

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._deadlines: dict[TConn, float] = {}  # The earliest comes first.
        self._large: set[TConn] = set()
        self._is_quitting = False

    def enqueue_req(self, conn: TConn) -> None:
        """Gunicorn calls this with each new connection."""
        conn.sock = BufferedSocket(conn.sock, self.patience_seconds)
        conn.data_ready = True
        self._attempt(conn, partial(self._receive, conn, self._framing()))

    def finish_request(self, conn: TConn, fs: Future[bool]) -> None:
        """Gunicorn calls this once a thread is done."""
        keep_open = not fs.cancelled() and not fs.exception() and fs.result()
        self._attempt(conn, partial(self._send, conn, keep_open))

    def murder_pending(self) -> None:
        """Gunicorn calls this at every turn of its loop, and at least once a second."""
        now = time.monotonic()
        while self._deadlines:
            conn, deadline = next(iter(self._deadlines.items()))
            if deadline > now and self.nr_conns < self.worker_connections:
                break
            self._drop(conn)
        if not self.alive:
            silent_if_before = now + self.patience_seconds - _PATIENCE_WHEN_STOPPING
            for conn, deadline in list(self._deadlines.items()):
                if not conn.sock.held_bytes or deadline < silent_if_before:
                    self._drop(conn)

    def handle_quit(self, sig: int, frame: object) -> None:
        """Ctrl-C brings two signals. The second would wait for a lock that the first holds."""
        if not self._is_quitting:
            self._is_quitting = True
            super().handle_quit(sig, frame)

    def handle_error(self, req: object, client: object, addr: object, exc: Exception) -> None:
        """Gunicorn would log the request's path, which may hold a quote's key."""
        super().handle_error(None, client, addr, exc)

    def _framing(self) -> Framing:
        return Framing(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)

    def _receive(self, conn: TConn, framing: Framing) -> None:
        with suppress(BlockingIOError):
            data = conn.sock.real.recv(_READ_BYTES if conn in self._large else MOST_HEAD_BYTES)
            if not data:
                return self._drop(conn)
            conn.sock.received += data
        if self._has_room_for(conn):
            return self._start_if_ready(conn, framing)
        return self._turn_away(conn)

    def _start_if_ready(self, conn: TConn, framing: Framing) -> None:
        try:
            if framing.is_ready(conn.sock.received):
                return super().enqueue_req(conn)  # type: ignore[no-any-return]
        except TooManyChunks:
            return self._refuse(conn, HTTPStatus.BAD_REQUEST, "Send the body in larger chunks.")
        if framing.expects_continue:
            framing.expects_continue = False
            conn.sock.sendall(b"HTTP/1.1 100 Continue\r\n\r\n")
        return self._wait(conn, selectors.EVENT_READ, partial(self._receive, conn, framing))

    def _turn_away(self, conn: TConn) -> None:
        if conn.sock.unsent:
            self._drop(conn)
        else:
            self._refuse(conn, HTTPStatus.SERVICE_UNAVAILABLE, "Try again in a moment.")

    def _refuse(self, conn: TConn, status: HTTPStatus, advice: str) -> None:
        util.write_error(conn.sock, status.value, status.phrase, advice)
        self._send(conn, keep_open=False)

    def _send(self, conn: TConn, keep_open: bool) -> None:
        sock = conn.sock
        if not keep_open:
            sock.received.clear()
        if sock.unsent:
            sock.flush()
        if not self._has_room_for(conn):
            self._drop(conn)
        elif sock.unsent:
            self._wait(conn, selectors.EVENT_WRITE, partial(self._send, conn, keep_open))
        elif keep_open:
            sock.received[:0] = conn.parser.unreader.take_buffered()
            self._start_if_ready(conn, self._framing())
        else:
            # Closing with bytes unread could destroy the answer on its way (RFC 9112 section 9.6).
            sock.real.shutdown(socket.SHUT_WR)
            self._wait(conn, selectors.EVENT_READ, partial(self._discard, conn))

    def _discard(self, conn: TConn, so_far: int = 0) -> None:
        count = len(conn.sock.real.recv(MOST_HEAD_BYTES))
        if count and so_far < 2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            self._wait(conn, selectors.EVENT_READ, partial(self._discard, conn, so_far + count))
        else:
            self._drop(conn)

    def _has_room_for(self, conn: TConn) -> bool:
        """Make room if that is needed. Ordinary pages are small, and never lack it."""
        if conn.sock.held_bytes < MOST_HEAD_BYTES:
            self._large.discard(conn)
            return True
        self._large.add(conn)
        while sum(each.sock.held_bytes for each in self._large) > self.most_held_bytes:
            silent = next((each for each in self._deadlines if each in self._large), None)
            if silent is None:
                return False
            self._stop_waiting(silent)
            self._attempt(silent, partial(self._turn_away, silent))
        return True

    def _wait(self, conn: TConn, event: int, then: Callable[[], None]) -> None:
        def wake(real: socket.socket) -> None:
            # An earlier event of the same turn may have dropped it.
            if self._stop_waiting(conn):
                self._attempt(conn, then)

        self.poller.register(conn.sock.real, event, wake)
        self._deadlines[conn] = time.monotonic() + self.patience_seconds

    def _stop_waiting(self, conn: TConn) -> bool:
        if was_waiting := conn in self._deadlines:
            del self._deadlines[conn]
            self.poller.unregister(conn.sock.real)
        return was_waiting

    def _attempt(self, conn: TConn, step: Callable[[], None]) -> None:
        try:
            step()
        except OSError:
            self._drop(conn)

    def _drop(self, conn: TConn) -> None:
        self._stop_waiting(conn)
        self._large.discard(conn)
        self.nr_conns -= 1
        util.close(conn.sock.real)
