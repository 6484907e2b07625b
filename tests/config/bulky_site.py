"""Settings and URLs of the real site, with more pages that take and give many bytes."""

import hashlib

from django.http import HttpResponse, StreamingHttpResponse
from django.urls import include, path

from config.settings import *  # noqa: F403

ROOT_URLCONF = __name__


def digest(request):
    body = request.read()
    return HttpResponse(hashlib.sha256(body).hexdigest())


def download(request, megabytes):
    return StreamingHttpResponse(bytes([each]) * 2**20 for each in range(megabytes))


def failing_download(request):
    return StreamingHttpResponse(1 / each for each in [0])


def __getattr__(name):
    """The real URLs can be imported only once the settings have been read."""
    if name != "urlpatterns":
        raise AttributeError(name)
    globals()[name] = [
        path("digest", digest),
        path("download/<int:megabytes>", download),
        path("download/failing", failing_download),
        path("", include("config.urls")),
    ]
    return globals()[name]


digest.csrf_exempt = True
