"""Tells the store of uploads who is asking, so that no page can forget to."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from simulator.comparison import uploads
from simulator.views.leads import CLIENT_NETWORK


def upload_access_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        def is_staff() -> bool:
            return request.user.has_perm("simulator.view_customer")

        with uploads.asked_by(uploads.Client(request.META[CLIENT_NETWORK], is_staff)):
            return get_response(request)

    return middleware
