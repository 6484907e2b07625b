from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse

from billing.catalogue import price_book


def livez(request: HttpRequest) -> HttpResponse:
    """Report that the process answers. Benchmarks use this as their bare view."""
    return HttpResponse("ok", content_type="text/plain")


def healthz(request: HttpRequest) -> HttpResponse:
    """Report whether the database answers and holds a catalogue."""
    try:
        problem = "" if price_book().plans else "the catalogue is empty"
    except DatabaseError:
        problem = "the database does not answer"
    return HttpResponse(problem or "ok", content_type="text/plain", status=503 if problem else 200)
