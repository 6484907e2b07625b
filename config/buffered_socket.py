"""What a thread is given in place of a client's socket, so that it never waits for the client."""

import errno
import selectors
import socket

# Staff's largest exports are longer than this, and only they make a thread wait.
_MOST_UNSENT_BYTES = 20 * 2**20


class BufferedSocket:
    """Reads come from what has already arrived. Writes that the client cannot take are kept."""

    def __init__(self, real: socket.socket, patience_seconds: float) -> None:
        self.real = real
        self.received = bytearray()
        self.unsent = bytearray()
        self._patience_seconds = patience_seconds

    @property
    def held_bytes(self) -> int:
        return len(self.received) + len(self.unsent)

    def recv(self, size: int) -> bytes:
        if not self.received:
            # An empty answer would pass for the body's end, and its rest for the next request.
            raise ConnectionResetError(errno.ECONNRESET, "The request is not whole.")
        data = bytes(self.received[:size])
        del self.received[:size]
        return data

    def sendall(self, data: bytes) -> None:
        while len(self.unsent) > _MOST_UNSENT_BYTES:
            with selectors.DefaultSelector() as selector:
                selector.register(self.real, selectors.EVENT_WRITE)
                if not selector.select(self._patience_seconds):
                    self.unsent.clear()
                    raise BrokenPipeError(errno.EPIPE, "The client has stopped reading.")
            self.flush()
        self.unsent += data
        self.flush()

    send = sendall

    def flush(self) -> None:
        """Send as much as the client takes at once."""
        try:
            del self.unsent[: self.real.send(self.unsent)]
        except BlockingIOError:
            return

    def gettimeout(self) -> float:
        return 0.0

    def _leave_to_the_worker(self, *args: object) -> None:
        """The real socket never blocks, and stays open until all is sent."""

    setblocking = settimeout = shutdown = close = _leave_to_the_worker
