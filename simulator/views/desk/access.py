"""Who may use the desk."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import LoginView, LogoutView, redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from billing.catalogue import price_book
from billing.engine.price_book import PriceBook
from simulator.views.fragments import is_fragment

View = Callable[..., HttpResponseBase]
GET, POST = ("GET", "HEAD"), ("POST",)

log_in = LoginView.as_view(template_name="desk/login.html", next_page="desk:home")
log_out = LogoutView.as_view(next_page="desk:login")


def desk_view(methods: tuple[str, ...], *permissions: str) -> Callable[[View], View]:
    """Require permission to view customers. No page is cached, so Back reveals nothing."""
    needed = [f"simulator.{name}" for name in ("view_customer", *permissions)]

    def decorate(view: View) -> View:
        checked = require_http_methods(list(methods))(view)

        @never_cache
        @sensitive_post_parameters()
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                # htmx would follow a redirect, and put the login page in place of the work.
                if is_fragment(request):
                    return HttpResponse(status=401)
                can_be_opened = "GET" in methods
                return redirect_to_login(
                    request.get_full_path() if can_be_opened else reverse("desk:home")
                )
            if not request.user.has_perms(needed):
                return render(request, "desk/forbidden.html", status=403)
            return checked(request, **kwargs)

        return guarded

    return decorate


def book_for(request: HttpRequest) -> PriceBook:
    """The desk loads the public pages' fragments too, and only it may see hidden plans."""
    book = price_book()
    if book.public is book:
        return book
    sees_all = is_at_desk(request) and request.user.has_perm("simulator.view_customer")
    return book if sees_all else book.public


def is_at_desk(request: HttpRequest) -> bool:
    return reverse("desk:home") in request.headers.get("HX-Current-URL", "")


def number_in(text: str) -> int:
    """Read a row's id from a button's value. Anything else gives 0, which no row has."""
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 19 else 0
