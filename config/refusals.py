"""What went wrong and what to do about it: a page for people, JSON under /api/."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from billing.parsing.tables import MAX_BYTES


def _refusal(request: HttpRequest, status: int, title: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        message = f"{title}: {advice}"
        problem = {"message": message, "errors": [{"field": "", "message": message}]}
        return JsonResponse(problem, status=status)
    context = {"status": status, "title": title, "advice": advice}
    if request.headers.get("HX-Request"):
        return HttpResponse(advice, status=status, content_type="text/plain; charset=utf-8")
    if status == 500:  # The request is left out, because its session may be what is broken.
        return HttpResponse(render_to_string("refusal.html", context), status=status)
    return render(request, "refusal.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _(
        "It may have too many fields or files, or name an address that this site is not set up "
        "for (DENKIDAI_ALLOWED_HOSTS)."
    )
    return _refusal(request, 400, _("The request could not be read"), advice)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Your account may not do this. Log in with another, or ask an administrator.")
    return _refusal(request, 403, _("Not allowed"), advice)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _("Go back, reload the page and send it again. This site needs cookies for forms.")
    return _refusal(request, 403, _("The form has expired"), advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Check the address. If somebody sent you the link, it may have been withdrawn.")
    return _refusal(request, 404, _("There is no such page"), advice)


def too_large(request: HttpRequest) -> HttpResponse:
    advice = _("Send at most %(limit)s MB at a time.") % {"limit": MAX_BYTES // 2**20}
    return _refusal(request, 413, _("That is too large"), advice)


def too_long(request: HttpRequest, advice: str) -> HttpResponse:
    return _refusal(request, 413, _("That is too large"), advice)


def too_many(request: HttpRequest, *, wait_seconds: int) -> HttpResponse:
    advice = _("That was many requests. Wait %(seconds)s seconds and try again.") % {
        "seconds": wait_seconds
    }
    response = _refusal(request, 429, _("Too many requests"), advice)
    response["Retry-After"] = str(wait_seconds)
    return response


def locked_out(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponse:
    minutes = int(settings.AXES_COOLOFF_TIME.total_seconds()) // 60
    advice = _("Wait %(minutes)s minutes, or ask an administrator.") % {"minutes": minutes}
    return _refusal(request, 429, _("Too many failed logins"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    advice = _("The fault is ours, and it has been logged. Go back and try again in a moment.")
    return _refusal(request, 500, _("Something went wrong"), advice)
