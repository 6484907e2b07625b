"""Answers that a browser saves as a file."""

from collections.abc import Iterable

from django.http import HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

CSV, JSON = "text/csv; charset=utf-8", "application/json; charset=utf-8"


def download(name: str, content: str | bytes, content_type: str) -> HttpResponse:
    return HttpResponse(content, content_type, headers=_saved_as(name))


def streamed_download(
    name: str, chunks: Iterable[bytes], content_type: str
) -> StreamingHttpResponse:
    return StreamingHttpResponse(chunks, content_type, headers=_saved_as(name))


def _saved_as(name: str) -> dict[str, str | None]:
    return {"Content-Disposition": content_disposition_header(True, name)}
