"""For views that give a page, or a part of it to htmx."""

from django.http import HttpRequest, HttpResponse
from django_htmx.http import push_url
from django_htmx.middleware import HtmxDetails


def is_fragment(request: HttpRequest) -> bool:
    return bool(HtmxDetails(request))


def show_in_address_bar(request: HttpRequest, response: HttpResponse, url: str) -> None:
    """Push the URL only if it is new, since a repeated one makes Back seem to do nothing."""
    if not (HtmxDetails(request).current_url or "").endswith(url):
        push_url(response, url)
