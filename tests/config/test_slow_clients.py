"""Clients that are idle or slow, at a real server with one worker and its four threads."""

import hashlib
import http.client
import signal
import socket
import sys
from contextlib import ExitStack, closing

import pytest

from tests.support.messages import ROOT
from tests.support.server import Server

pytestmark = pytest.mark.slow

# Smaller limits keep the tests small.
LIMITED = f"""
import sys
sys.path.insert(0, {str(ROOT)!r})
from config.web_worker import WebWorker
WebWorker.most_held_bytes = 100 << 20
start = WebWorker.run
def run(worker):
    worker.worker_connections = 50
    start(worker)
WebWorker.run = run
from config.cli import main
main()
"""
HOST = b" HTTP/1.1\r\nHost: localhost\r\n"
LIVEZ = b"GET /livez" + HOST + b"\r\n"
UPLOAD = b"POST /digest" + HOST


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    options = {
        "command": [sys.executable, "-c", LIMITED],
        "DJANGO_SETTINGS_MODULE": "tests.config.bulky_site",
    }
    with Server(tmp_path_factory.mktemp("data"), workers=1, **options) as server:
        yield server
        assert "Error" not in server.log.read_text()


@pytest.fixture
def connect(server):
    with ExitStack() as open_sockets:

        def connect(sent=b""):
            client = open_sockets.enter_context(socket.socket())
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
            client.settimeout(20)
            client.connect(("127.0.0.1", server.port))
            client.sendall(sent)
            return client

        yield connect


def answer_to(client):
    with closing(http.client.HTTPResponse(client)) as response:
        response.begin()
        return response.status, response.read()


def until_closed(client):
    with client.makefile("rb") as stream:
        return stream.read()


def digest(body):
    return 200, hashlib.sha256(body).hexdigest().encode()


@pytest.mark.parametrize(
    ("first", "rest", "answer"),
    [
        (b"", LIVEZ, (200, b"ok")),
        (LIVEZ[:20], LIVEZ[20:], (200, b"ok")),
        (UPLOAD + b"Content-Length: 4\r\n\r\nab", b"cd", digest(b"abcd")),
        (UPLOAD + b"Transfer-Encoding: chunked\r\n\r\n2\r\na", b"b\r\n0\r\n\r\n", digest(b"ab")),
        (b"GET /livez" + HOST + b"Connection: close\r\n\r\n", b"", (200, b"ok")),
    ],
    ids=["idle", "half a head", "half a body", "half a chunk", "never closing"],
)
def test_stalled_clients_hold_no_thread_and_are_still_served(connect, first, rest, answer):
    # Were each to hold a thread for 5 s or the loop for 2 s, the wait would pass its timeout.
    stalled = [connect(first) for _ in range(24)]
    assert answer_to(connect(LIVEZ)) == (200, b"ok")
    for client in stalled:
        client.sendall(rest)
        assert answer_to(client) == answer


def test_clients_that_do_not_read_hold_no_thread_and_lose_nothing(connect):
    stalled = [connect(b"GET /download/12" + HOST + b"\r\n") for _ in range(5)]
    assert answer_to(connect(LIVEZ)) == (200, b"ok")
    whole = b"".join(bytes([each]) * 2**20 for each in range(12))
    assert all(answer_to(client) == (200, whole) for client in stalled)


def test_a_download_longer_than_the_buffer_arrives_whole(connect):
    client = connect(b"GET /download/40" + HOST + b"\r\n")
    assert answer_to(connect(LIVEZ)) == (200, b"ok")
    assert len(answer_to(client)[1]) == 40 * 2**20


def test_requests_sent_together_are_answered_in_turn(connect):
    upload = UPLOAD + b"Content-Length: 20000\r\n\r\n" + b"a" * 20000
    last = b"GET /livez" + HOST + b"Connection: close\r\n\r\n"
    answers = until_closed(connect(LIVEZ + upload + last)).split(b"HTTP/1.1 200 OK")[1:]
    assert [each.partition(b"\r\n\r\n")[2] for each in answers] == [
        b"ok",
        digest(b"a" * 20000)[1],
        b"ok",
    ]


def test_a_client_that_asks_is_told_to_go_on(connect):
    client = connect(UPLOAD + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n")
    assert client.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    client.sendall(b"ab")
    assert answer_to(client) == digest(b"ab")


def test_a_body_that_is_too_large_is_not_waited_for_or_taken_for_a_request(connect):
    answers = until_closed(connect(UPLOAD + b"Content-Length: 30000000\r\n\r\n" + LIVEZ))
    assert answers.startswith(b"HTTP/1.1 413") and answers.count(b"HTTP/1.1 ") == 1


def test_when_connections_run_out_the_longest_silent_makes_way(connect):
    idle = [connect() for _ in range(60)]
    assert answer_to(connect(LIVEZ)) == (200, b"ok")
    assert idle[0].recv(1) == b""
    idle[-1].sendall(LIVEZ)
    assert answer_to(idle[-1]) == (200, b"ok")


def test_when_memory_runs_out_the_longest_silent_upload_makes_way(connect):
    body = b"a" * (19 * 2**20)
    head = UPLOAD + b"Content-Length: %d\r\n\r\n" % len(body)
    idle = connect()
    uploads = [connect(head + body[:-1]) for _ in range(6)]
    assert answer_to(uploads[0])[0] == 503
    uploads[-1].sendall(b"a")
    assert answer_to(uploads[-1]) == digest(body)
    idle.sendall(LIVEZ)
    assert answer_to(idle) == (200, b"ok")


def test_a_client_that_has_fallen_silent_does_not_delay_a_stop(tmp_path):
    with (
        Server(tmp_path, workers=1) as server,
        socket.create_connection(("127.0.0.1", server.port), 60) as silent,
    ):
        silent.sendall(LIVEZ[:12])
        assert server._answers()
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(20) == 0  # Gunicorn would give it 30 seconds.


def test_silence_ends_a_connection_but_a_stop_lets_a_request_finish(tmp_path):
    impatient = LIMITED.replace("start = ", "WebWorker.patience_seconds = 3\nstart = ")
    with Server(tmp_path, workers=1, command=[sys.executable, "-c", impatient]) as server:
        address = ("127.0.0.1", server.port)
        with socket.create_connection(address, 20) as silent:
            assert silent.recv(1) == b""
        with (
            socket.create_connection(address, 20) as busy,
            socket.create_connection(address, 20) as idle,
        ):
            busy.sendall(LIVEZ[:20])
            idle.sendall(LIVEZ)
            answer_to(idle)
            busy.sendall(LIVEZ[20:22])
            server.process.send_signal(signal.SIGTERM)
            assert idle.recv(1) == b""
            busy.sendall(LIVEZ[22:])
            assert answer_to(busy) == (200, b"ok")
        assert server.process.wait(20) == 0
