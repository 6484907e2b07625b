"""The example in docs/deployment.md, with only its ports and certificate changed."""

import hashlib
import http.client
import os
import re
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from tests.support.messages import ROOT
from tests.support.server import Server

pytestmark = pytest.mark.slow

NAME = "denki.example.com"
KEY = "a-key-that-opens-a-quote"
# Debian logs at `error`, and this asks for more.
MAIN = """
daemon off; master_process off; pid nginx.pid; error_log error.log info;
events {}
http {
    access_log access.log;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path other; uwsgi_temp_path other; scgi_temp_path other;
    %s
}
"""


def program(name):
    if path := shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin"):
        return path
    advice = f"No {name} on PATH. On Debian: apt-get install {name}"
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)


def documented(replacements):
    guide = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```nginx\n(.*?)```", guide, re.DOTALL)
    for old, new in replacements.items():
        assert old in example
        example = example.replace(old, new)
    return example


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    nginx, folder = program("nginx"), tmp_path_factory.mktemp("nginx")
    certify = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={NAME}"
    certify += " -keyout key.pem -out fullchain.pem"
    subprocess.run([program("openssl"), *certify.split()], cwd=folder, check=True)
    production = {
        "DENKIDAI_HTTPS": "true",
        "DENKIDAI_ALLOWED_HOSTS": NAME,
        "DJANGO_SETTINGS_MODULE": "tests.config.bulky_site",
    }
    with Server(tmp_path_factory.mktemp("data"), workers=1, **production) as server:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        here = {
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl/denki": str(folder),
            "127.0.0.1:8000": f"127.0.0.1:{server.port}",
        }
        (folder / "nginx.conf").write_text(MAIN % documented(here))
        with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf"]) as process:
            try:
                while not (folder / "nginx.pid").exists():
                    assert process.poll() is None
                    time.sleep(0.05)
                yield SimpleNamespace(folder=folder, port=port, server=server)
            finally:
                process.kill()


def connect(site):
    trust = ssl.create_default_context(cafile=site.folder / "fullchain.pem")
    connection = http.client.HTTPConnection(NAME)
    plain = socket.create_connection(("127.0.0.1", site.port), 20)
    connection.sock = trust.wrap_socket(plain, server_hostname=NAME)
    return closing(connection)


def ask(site, path, body=None, *, pause=0, **headers):
    with connect(site) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        time.sleep(pause)
        response = connection.getresponse()
        return response.status, response.read(), response.headers


@pytest.fixture
def no_temporary_file(site):
    """Nginx unlinks such a file at once, but its folder's time shows that there was one."""
    folders = [site.folder / "body", site.folder / "proxy"]
    for folder in folders:
        os.utime(folder, (0, 0))
    yield
    assert [folder.name for folder in folders if folder.stat().st_mtime] == []


def test_a_long_comparison_is_served_as_https(site):
    path = f"/?prefecture=13&kwh=300&note={'a' * 7000}"
    status, _, headers = ask(site, path, Referer=f"https://{NAME}{path}")
    assert status == 200 and "max-age=31536000" in headers["Strict-Transport-Security"]


@pytest.mark.parametrize("chunked", [False, True])
def test_the_largest_upload_does_not_touch_the_disk(site, no_temporary_file, chunked):
    body = os.urandom(20 * 2**20)
    status, digest, _ = ask(site, "/digest", iter([body]) if chunked else body)
    assert (status, digest.decode()) == (200, hashlib.sha256(body).hexdigest())


def test_a_large_download_to_a_slow_reader_does_not_touch_the_disk(site, no_temporary_file):
    assert len(ask(site, "/download/30", pause=1)[1]) == 30 * 2**20


def test_stalled_uploads_that_nginx_passes_on_delay_nobody(site):
    with ExitStack() as stalled:
        for _ in range(8):
            connection = stalled.enter_context(connect(site))
            connection.request("POST", "/digest", b"a" * 50_000, {"Content-Length": "100000"})
        time.sleep(0.5)
        assert ask(site, "/livez")[0] == 200


def test_no_key_reaches_a_log_even_when_a_request_fails(site):
    """This stops the server, so it comes last."""
    path, referrer = f"/quote/{KEY}/", f"https://{NAME}/quote/{KEY}/"
    assert ask(site, path, Referer=referrer)[0] == 404
    assert ask(site, path, b"", **{"Content-Length": "30000000"})[0] == 413
    assert ask(site, f"/download/failing?key={KEY}")[0] == 500
    site.server.kill()
    assert ask(site, path, Referer=referrer)[0] == 502

    logs = [*site.folder.glob("*.log"), site.server.log]
    assert len(logs) == 3
    assert [log.name for log in logs if KEY in log.read_text()] == []
