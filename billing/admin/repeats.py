"""A form that arrives twice, as after a double click, acts once and gets the same answer twice.

Django masks the CSRF token afresh for each page that it draws, so the token tells pages apart
and a form needs no field of its own for this.
"""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any, TypeVar

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeData, SafeString

from billing.models import Submission

_View = TypeVar("_View", bound=Callable[..., Any])
_REMEMBERED_FOR = timedelta(minutes=10)
_PAGE_FIELD = "_page"  # A page whose script replaces the CSRF token sends a random value here.
_LOOKING = {"_preview", "_search"}  # These buttons save nothing, so they need not wait for a lock.


def acts_once(view: _View) -> _View:
    """Guard a view that redirects once it has acted. `AdminSite` puts this on every admin page."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        token = request.POST.get(_PAGE_FIELD) or request.POST.get("csrfmiddlewaretoken")
        if not token or _LOOKING & request.POST.keys() or "HX-Request" in request.headers:
            return view(request, *args, **kwargs)
        page = _hash("page", [request.user.pk, request.get_full_path(), token])
        sent = [page, _contents(request)]
        digest, key = _hash("digest", sent), _hash("key", sent)
        Submission.objects.filter(sent_at__lt=timezone.now() - _REMEMBERED_FOR).delete()
        with transaction.atomic():
            # A repeat on another worker waits here until the first has committed or failed.
            last, _is_new = Submission.objects.select_for_update().get_or_create(page=page)
            if last.digest == digest:
                return _replay(request, json.loads(_masked(bytes(last.outcome), key, last)))
            earlier = len(_waiting_messages(request))
            response = view(request, *args, **kwargs)
            if outcome := _outcome(response):
                outcome["messages"] = _waiting_messages(request)[earlier:]
                last.digest, last.sent_at = digest, timezone.now()
                last.outcome = _masked(json.dumps(outcome).encode(), key, last)
                last.save()
            return response

    return guarded  # type: ignore[return-value]


def _hash(purpose: str, value: object) -> str:
    return salted_hmac(f"repeats.{purpose}", json.dumps(value), algorithm="sha256").hexdigest()


def _contents(request: HttpRequest) -> list[object]:
    contents: list[object] = [sorted(request.POST.lists())]
    for name, files in request.FILES.lists():
        for file in files:
            contents.append([name, file.name, hashlib.sha256(file.read()).hexdigest()])
            file.seek(0)
    return contents


def _masked(data: bytes, key: str, submission: Submission) -> bytes:
    """Mask or unmask an outcome with a key that only the same form gives, and that is not stored.

    A message may name a customer, even one who has just been erased.
    """
    mask = hashlib.shake_256(f"{key}{submission.sent_at.timestamp()}".encode()).digest(len(data))
    return bytes(byte ^ other for byte, other in zip(data, mask, strict=True))


def _outcome(response: object) -> dict[str, Any] | None:
    """Return None if the view only showed its form again, which it can safely do twice."""
    if isinstance(response, HttpResponseRedirect):
        return {"url": response.url}
    # One of the admin's pop-ups ends with a page that closes it, instead of a redirect.
    if isinstance(response, TemplateResponse) and "popup_response_data" in (
        response.context_data or {}
    ):
        return {"page": response.rendered_content}
    return None


def _waiting_messages(request: HttpRequest) -> list[list[Any]]:
    """Return the messages that the next page will show, and leave them for it."""
    storage: Any = messages.get_messages(request)
    waiting = list(storage)
    storage.used = False
    return [[each.level, str(each.message), isinstance(each.message, SafeData)] for each in waiting]


def _replay(request: HttpRequest, outcome: dict[str, Any]) -> HttpResponse:
    # The browser may or may not have kept the cookie with the first answer's messages.
    waiting = _waiting_messages(request)
    for level, text, is_html in outcome["messages"]:
        if [level, text, is_html] not in waiting:
            messages.add_message(request, level, SafeString(text) if is_html else text)
    if "url" in outcome:
        return HttpResponseRedirect(outcome["url"])
    return HttpResponse(outcome["page"])
