"""Imports customers from a file, and exports them all to one. A long file becomes a job."""

import hashlib
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from billing.admin.downloads import CSV, streamed_download
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables import MAX_BYTES, read_worksheets
from billing.parsing.tables.files import check_size
from billing.wording import say
from simulator.customers import jobs
from simulator.customers.batching import ROWS_A_BATCH
from simulator.customers.exporting import customer_rows, export_csv
from simulator.customers.importing import apply_import, preview_import
from simulator.models import Customer
from simulator.views.desk.access import GET, POST, desk_view
from simulator.views.desk.jobs import is_for_a_job, is_from_a_browser, latest_files, table_at_once
from simulator.views.fragments import go_to, is_fragment

MOST_SHOWN = jobs.MOST_SHOWN
_MOST_BYTES_AT_ONCE = 200_000


def _is_long(data: bytes) -> bool:
    check_size(len(data))
    return len(data) > _MOST_BYTES_AT_ONCE or sum(map(len, read_worksheets(data))) > ROWS_A_BATCH


@desk_view(GET + POST, *jobs.MAY_IMPORT)
def import_customers(request: HttpRequest) -> HttpResponse:
    """The browser sends a short file again to confirm, so no copy of it waits on the server."""
    context: dict[str, Any] = {"most": MOST_SHOWN}
    if request.method == "POST":
        try:
            if "file" not in request.FILES:
                raise InputError("file", Text("Choose a file."))
            data = request.FILES.getlist("file")[0].read(MAX_BYTES + 1)
            digest = hashlib.sha256(data).hexdigest()
            confirmed = request.POST.get("previewed") == digest
            if is_from_a_browser(request) and _is_long(data):
                kind = jobs.apply if confirmed else jobs.preview
                job = jobs.start_with(kind, data, digest, request.user)
                return go_to(request, reverse("desk:job", args=[job.pk]))
            report = apply_import(data, request.user) if confirmed else preview_import(data)
        except InputError as error:
            context["problem"] = error.text
        else:
            if confirmed and not report.errors:
                messages.success(request, say(report.summary))
                return go_to(request, reverse("desk:import"))
            context |= jobs.shown(report) | {"digest": digest}
    if is_fragment(request):
        return render(request, "desk/files.html#preview", context)
    return render(request, "desk/files.html", context | {"jobs": latest_files(request)})


def _export_name(suffix: str) -> str:
    return f"customers-{timezone.localdate()}.{suffix}"


def _as_a_job(request: HttpRequest, suffix: str) -> HttpResponse | None:
    if not is_for_a_job(request, Customer.objects.count()):
        return None
    return redirect("desk:job", jobs.export.start(owner=request.user, name=_export_name(suffix)).pk)


@desk_view(GET, *jobs.export.permissions)
def as_csv(request: HttpRequest) -> HttpResponseBase:
    return _as_a_job(request, "csv") or streamed_download(
        _export_name("csv"), export_csv(Customer.objects.all()), CSV
    )


@desk_view(GET, *jobs.export.permissions)
def as_xlsx(request: HttpRequest) -> HttpResponseBase:
    return _as_a_job(request, "xlsx") or table_at_once(
        customer_rows(Customer.objects.all()), _export_name("xlsx")
    )
