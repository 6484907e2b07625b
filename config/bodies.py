"""Reads a request's body where Django's own reading has no limit, or reads nothing."""

import time
from collections.abc import Callable
from io import BytesIO

from django.conf import settings
from django.core.exceptions import BadRequest, RequestDataTooBig
from django.core.files.uploadhandler import FileUploadHandler
from django.http import HttpRequest, QueryDict

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.lengths import declared_size

URLENCODED = "application/x-www-form-urlencoded"
FORMS = (URLENCODED, "multipart/form-data")
_SECONDS_FOR_CHUNKS = 1.5  # This is processor time, which only a flood of tiny chunks uses up.


def gather_chunks(request: HttpRequest) -> None:
    """Give a body that is sent in chunks its length. Django would take it for an empty one."""
    if request.META.get("CONTENT_LENGTH") or not request.META.get("wsgi.input_terminated"):
        return
    body, deadline = BytesIO(), time.thread_time() + _SECONDS_FOR_CHUNKS
    while block := _next_block(request):
        body.write(block)
        if body.tell() > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise RequestDataTooBig
        if time.thread_time() > deadline:
            raise InputError("", Text("The body came in too many chunks. Send larger ones."))
    request.META["CONTENT_LENGTH"] = str(body.tell())
    body.seek(0)
    request._stream = body


def _next_block(request: HttpRequest) -> bytes:
    try:
        block: bytes = request.META["wsgi.input"].read(2**14)
    except Exception as error:  # Each server has its own errors for a broken chunk.
        raise BadRequest("The body is cut short.") from error
    return block


def read_form(request: HttpRequest, check_size: Callable[[int], None]) -> QueryDict:
    """`check_size` sees the size of the form without its files, before any of it is decoded."""
    if request.content_type == URLENCODED:
        check_size(declared_size(request))
    else:
        meter = _FormMeter(request, check_size)
        request.upload_handlers = [meter, *request.upload_handlers]
        request._stream = meter  # type: ignore[assignment]
    return request.POST


class _FormMeter(FileUploadHandler):
    """Counts the bytes that the parser reads, less those that it hands on as a file's."""

    def __init__(self, request: HttpRequest, check_size: Callable[[int], None]) -> None:
        super().__init__()
        self._stream, self._check_size, self._size = request._stream, check_size, 0

    def read(self, size: int = -1) -> bytes:
        self._check_size(self._size)
        data: bytes = self._stream.read(size)
        self._size += len(data)
        return data

    readline = read  # The parser asks for lines only to throw away what is left.

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes:
        self._size -= len(raw_data)
        return raw_data

    def file_complete(self, file_size: int) -> None:
        return None
