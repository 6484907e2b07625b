"""Imports customers from a file, and exports them all to one."""

import hashlib
import tempfile

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.http.response import StreamingHttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables import MAX_BYTES
from billing.wording import say
from simulator.customers.exporting import export_csv, export_xlsx
from simulator.customers.importing import Status, apply_import, preview_import
from simulator.models import Customer
from simulator.views.desk.access import GET, POST, desk_view, go_to
from simulator.views.fragments import is_fragment

MOST_SHOWN = 200


@desk_view(GET + POST, "add_customer", "change_customer", "add_supplypoint", "change_supplypoint")
def import_customers(request: HttpRequest) -> HttpResponse:
    """The browser sends the file again to confirm, so that no copy of it waits on the server."""
    context: dict[str, object] = {"most": MOST_SHOWN}
    if request.method == "POST":
        try:
            if "file" not in request.FILES:
                raise InputError("file", Text("Choose a file."))
            data = request.FILES.getlist("file")[0].read(MAX_BYTES + 1)
            digest = hashlib.sha256(data).hexdigest()
            confirmed = request.POST.get("previewed") == digest
            report = apply_import(data, request.user) if confirmed else preview_import(data)
        except InputError as error:
            context["problem"] = error.text
        else:
            if confirmed and not report.errors:
                messages.success(request, say(report.summary))
                return go_to(request, reverse("desk:import"))
            changes = [each for each in report.outcomes if each.status is not Status.UNCHANGED]
            context |= {
                "report": report,
                "errors": report.errors[:MOST_SHOWN],
                "notices": report.notices[:MOST_SHOWN],
                "changes": changes[:MOST_SHOWN],
                "is_cut": max(len(changes), len(report.errors), len(report.notices)) > MOST_SHOWN,
                "digest": digest,
            }
    template = "desk/files.html#preview" if is_fragment(request) else "desk/files.html"
    return render(request, template, context)


def _name(suffix: str) -> str:
    return f"customers-{timezone.localdate()}.{suffix}"


@desk_view(GET, "view_supplypoint")
def as_csv(request: HttpRequest) -> HttpResponseBase:
    return StreamingHttpResponse(
        export_csv(Customer.objects.all()),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, _name("csv"))},
    )


@desk_view(GET, "view_supplypoint")
def as_xlsx(request: HttpRequest) -> HttpResponseBase:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    export_xlsx(Customer.objects.all(), file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=_name("xlsx"))
