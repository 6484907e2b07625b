from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse

from billing.catalogue import price_book
from config.storage import why_nothing_can_be_saved


def livez(request: HttpRequest) -> HttpResponse:
    """Report that the process answers. Benchmarks use this as their bare view."""
    return HttpResponse("ok", content_type="text/plain")


def healthz(request: HttpRequest) -> HttpResponse:
    """Report whether the database answers, holds a catalogue, and has room to save."""
    try:
        problem = why_nothing_can_be_saved() if price_book().plans else "the catalogue is empty"
    except DatabaseError:
        problem = "the database does not answer"
    return HttpResponse(problem or "ok", content_type="text/plain", status=503 if problem else 200)
