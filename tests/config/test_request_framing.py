import pytest

from config.request_framing import Framing, TooManyChunks

POST = b"POST / HTTP/1.1\r\nHost: a\r\n"
CHUNKED = POST + b"Transfer-Encoding: Chunked\r\n\r\n"


@pytest.mark.parametrize(
    "request_bytes",
    [
        b"GET / HTTP/1.1\r\nHost: a\r\nX-Content-Length: 9\r\n\r\n",
        POST + b"content-LENGTH:  6 \r\n\r\na\r\n\r\nb",
        CHUNKED + b"5\r\n0\r\n\r\n\r\nA;name=value\r\n0123456789\r\n0\r\n\r\n",
        CHUNKED + b"1\r\na\r\n0\r\nTrailer: a\r\n\r\n",
        POST + b"Content-Length: 1001\r\n\r\n",
        POST + b"Content-Length: -1\r\n\r\n",
        CHUNKED + b"no size\r\n",
    ],
)
def test_a_request_is_ready_at_its_last_byte_and_not_before(request_bytes):
    framing, size = Framing(1000), len(request_bytes)
    answers = [framing.is_ready(bytearray(request_bytes[:end])) for end in range(size + 1)]
    assert answers == [False] * size + [True]
    assert Framing(1000).is_ready(bytearray(request_bytes + b"GET /next"))


@pytest.mark.parametrize("start", [b"GET /", CHUNKED, CHUNKED + b"ffffff\r\n", CHUNKED + b"0\r\n"])
def test_nothing_is_waited_for_without_end(start):
    assert Framing(50_000).is_ready(bytearray(start + b"1" * 70_000))


def test_a_flood_of_tiny_chunks_is_refused():
    with pytest.raises(TooManyChunks):
        Framing(2**20).is_ready(bytearray(CHUNKED + b"1\r\na\r\n" * 100_001))
