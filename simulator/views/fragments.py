"""For views that give a page, or a part of it to htmx."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template import Engine, RequestContext
from django_htmx.http import HttpResponseClientRedirect, push_url, replace_url
from django_htmx.middleware import HtmxDetails

# live.js makes the history entry as soon as something is typed, and then sends this.
_HAS_ITS_ENTRY = "X-Has-History-Entry"


def is_fragment(request: HttpRequest) -> bool:
    return bool(HtmxDetails(request))


def go_to(request: HttpRequest, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if is_fragment(request) else redirect(url)


def show_in_address_bar(request: HttpRequest, response: HttpResponse, url: str) -> None:
    """Push the URL only if it is new, since a repeated one makes Back seem to do nothing."""
    if _HAS_ITS_ENTRY in request.headers:
        replace_url(response, url)
    elif not (HtmxDetails(request).current_url or "").endswith(url):
        push_url(response, url)


def render_and_free(request: HttpRequest, name: str, values: dict[str, Any]) -> HttpResponse:
    """Django's `render` leaves its values in a cycle, which only the garbage collector frees."""
    context = RequestContext(request)
    with context.push(values):
        return HttpResponse(Engine.get_default().get_template(name).render(context))
