"""Finds where an HTTP request ends, as its bytes arrive. Gunicorn still parses and judges it."""

import re

MOST_HEAD_BYTES = 64 * 2**10
_MOST_CHUNKS = 100_000  # Each costs time, however little it holds.
_MOST_CHUNK_LINE_BYTES = 2**10
_FRAMING = re.compile(
    rb"\r\n(content-length|transfer-encoding|expect):[ \t]*([^\r]*)", re.IGNORECASE
)
_CHUNK_SIZE = re.compile(rb"[0-9a-fA-F]+")


class TooManyChunks(Exception):
    pass


class Framing:
    """Follows one request. Each call goes on from where the last stopped."""

    def __init__(self, most_body_bytes: int) -> None:
        self._most_body_bytes = most_body_bytes
        self._searched = 0
        self._body_at = 0
        self._position = 0  # The body, or the chunks seen so far, end here.
        self._is_chunked = False
        self._chunks = 0
        self.expects_continue = False

    def is_ready(self, data: bytearray) -> bool:
        """Say whether the request is whole, or so wrong that more of it would change nothing."""
        if not self._body_at:
            end = data.find(b"\r\n\r\n", max(self._searched - 3, 0))
            self._searched = len(data)
            if end < 0:
                return len(data) > MOST_HEAD_BYTES
            self._read_head(bytes(data[: end + 4]))
        return self._chunks_have_ended(data) if self._is_chunked else len(data) >= self._position

    def _read_head(self, head: bytes) -> None:
        fields = {name.lower(): value.strip().lower() for name, value in _FRAMING.findall(head)}
        self._body_at = self._position = len(head)
        self._is_chunked = b"chunked" in fields.get(b"transfer-encoding", b"")
        self.expects_continue = fields.get(b"expect") == b"100-continue"
        length = fields.get(b"content-length", b"")
        # A body that is too large is refused from its header, so it is not waited for.
        if length.isdigit() and len(length) < 20 and int(length) <= self._most_body_bytes:
            self._position += int(length)

    def _chunks_have_ended(self, data: bytearray) -> bool:
        # The tenth is for the chunks' own lines, so that the application sees its limit passed.
        if len(data) - self._body_at > self._most_body_bytes * 11 // 10:
            return True
        while True:
            start, last = self._position, self._position + _MOST_CHUNK_LINE_BYTES
            if start >= len(data) or (end := data.find(b"\r\n", start, last)) < 0:
                return len(data) > last
            if not (digits := _CHUNK_SIZE.match(data, start, min(end, start + 16))):
                return True
            if not (size := int(digits[0], 16)):
                return data.find(b"\r\n\r\n", end) >= 0 or len(data) - end > MOST_HEAD_BYTES
            self._position = end + 2 + size + 2
            self._chunks += 1
            if self._chunks > _MOST_CHUNKS:
                raise TooManyChunks
