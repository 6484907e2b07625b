"""Reads each request's headers, query and form at the door, and refuses what is too long.

So no view meets a long field, unless it is named here. The API checks its JSON as it parses it.
"""

import gc
from collections.abc import Callable, Iterator
from typing import NamedTuple

from django.core.exceptions import BadRequest, RequestDataTooBig
from django.http import HttpRequest, HttpResponse, QueryDict

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import lengths
from billing.parsing.lengths import declared_size
from billing.wording import say
from config import bodies, refusals
from simulator.forms.long_links import check_packed_lengths


class _Page(NamedTuple):
    long_fields: dict[str, int]  # These are in characters.
    megabytes: int  # This is for a visitor's form without its files.


_ORDINARY = _Page({}, 1)  # One character may be sent as nine bytes.
_CELLS = _Page({"pasted": 6_000_000}, 6)  # Ten years of half hours are 4.5 million characters.
# Each is keyed by how its path ends.
_WITH_A_PASTE_BOX = {
    "/upload/": _CELLS,
    "/compare/link/": _CELLS,  # Without JavaScript, that box is in the main form.
    "/check/read/": _Page({"text": 200_000}, 1),
}
# These carry a previewed file, a logo, or a record as it was opened, on to the next step.
_CARRIED = dict.fromkeys(("rows", "prices", "chosen_logo", "_opened_with"), 20_000_000)
_STAFF = lengths.Lengths(each=200_000, total=1_000_000, long=_CARRIED)

_API = "/api/"
_LONGEST_HEADER = 16_000  # The server limits each line, but joins those that share a name.
_BYTES_BETWEEN_COLLECTIONS = 4 * 2**20


class FieldLengthsMiddleware:
    """Looking up the user takes a query, so it is done only beyond a visitor's limits."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.uncollected = 0

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            _check_head(request)
            if request.method == "POST":
                bodies.gather_chunks(request)
                self._free_earlier_bodies(declared_size(request))
            if _is_form(request):
                _check_form(request)
            elif request.path.startswith(_API):
                request.POST = QueryDict()  # The CSRF check would parse it, if called a form.
        except RequestDataTooBig:
            return refusals.too_large(request)
        except InputError as error:
            return refusals.too_long(request, say(error.text))
        return self.get_response(request)

    def _free_earlier_bodies(self, size: int) -> None:
        """A finished request is a cycle, and the collector counts its objects, not its bytes."""
        self.uncollected += size
        if self.uncollected > _BYTES_BETWEEN_COLLECTIONS:
            self.uncollected = size
            gc.collect()


def _is_form(request: HttpRequest) -> bool:
    """The API takes a body as it is, though many clients call every body a form."""
    is_api = request.path.startswith(_API)
    return request.method == "POST" and request.content_type in bodies.FORMS and not is_api


def _check_head(request: HttpRequest) -> None:
    for name, value in request.META.items():
        if name.startswith("HTTP_") and len(value) > _LONGEST_HEADER:
            problem = Text("The browser sent too long a header. Clear this site's cookies.")
            raise InputError("", problem)
    # Django would decode with any codec that the sender names, and some take quadratic time.
    if request.encoding and request.encoding.lower() != "utf-8":
        if _is_form(request):
            raise BadRequest("A form must be in UTF-8.")
        request.encoding = "utf-8"
    lengths.VISITORS.check(_fields(request.GET))
    check_packed_lengths(request.GET)


def _check_form(request: HttpRequest) -> None:
    pages = (page for end, page in _WITH_A_PASTE_BOX.items() if request.path.endswith(end))
    page = next(pages, _ORDINARY)
    # Undoing percent signs takes 50 times the memory, so the paste boxes are sent as multipart.
    megabytes = (_ORDINARY if request.content_type == bodies.URLENCODED else page).megabytes

    def check_size(size: int) -> None:
        if size > megabytes * 2**20 and not request.user.is_authenticated:
            problem = Text(
                "The form is over %(limit)s MB. Shorten its longest field.", limit=megabytes
            )
            raise InputError("", problem)

    fields = list(_fields(bodies.read_form(request, check_size)))
    fields += [(name, file.name or "") for name, files in request.FILES.lists() for file in files]
    try:
        lengths.VISITORS._replace(long=page.long_fields).check(fields)
    except InputError:
        if not request.user.is_authenticated:
            raise
        _STAFF._replace(long={**_STAFF.long, **page.long_fields}).check(fields)


def _fields(query: QueryDict) -> Iterator[tuple[str, str]]:
    return ((name, value) for name, values in query.lists() for value in values)
