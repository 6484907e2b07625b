"""For endpoints whose body is a file's bytes, whatever the Content-Type."""

from collections.abc import Callable

from django.http import HttpRequest
from ninja import Status

from billing.engine.errors import InputError
from billing.parsing.lengths import declared_size
from simulator.api.transport import Refusal

_ANY_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
# Give this as an endpoint's `openapi_extra`.
FILE_AS_BODY = {"requestBody": {"required": True, "content": _ANY_FILE}}


def raw_body(
    request: HttpRequest, *, max_bytes: int, check_size: Callable[[int], None]
) -> bytes | Status[Refusal]:
    """Return the body, or a 413 in the words of `check_size`."""
    try:
        check_size(declared_size(request))
        data = request.read(max_bytes + 1)
        check_size(len(data))
    except InputError as error:
        return Status(413, Refusal.of(error.field, error.text))
    return data
